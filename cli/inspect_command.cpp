#include <algorithm>
#include <cmath>
#include <span>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "algorithms/model/loss.h"
#include "cli/commands.h"
#include "data/guess/task.h"
#include "data/limits.h"
#include "data/readers/data_file_reader.h"
#include "runtime/formats/schema_file.h"
#include "runtime/job/job_files.h"

namespace hearsay::internal::cli {
namespace {

constexpr std::size_t max_values_shown = 12;

void print_field(std::string_view name, const std::string& value) {
  fmt::print("  {:<10} {}\n", name, printable(value));
}

std::string list_some(std::vector<std::string> items) {
  if (items.size() > max_values_shown) {
    const std::size_t rest = items.size() - max_values_shown;
    items.resize(max_values_shown);
    items.push_back(fmt::format("and {} more", rest));
  }
  return fmt::to_string(fmt::join(items, ", "));
}

std::string describe_column(const Column& column) {
  if (column.kind == Column::Kind::category) {
    std::vector<std::string> quoted;
    std::ranges::transform(column.categories, std::back_inserter(quoted), quote);
    return "categories " + list_some(std::move(quoted));
  }
  if (column.kind == Column::Kind::number) {
    return fmt::format("numbers, with mean {:.6g}", column.mean);
  }
  if (column.kind == Column::Kind::date) {
    return fmt::format("dates, as days since 1970, with mean {:.6g}", column.mean);
  }
  if (column.kind == Column::Kind::words) {
    return fmt::format("words, hashed to {} features", column.buckets);
  }
  if (column.is_weight_or_offset()) {
    return column.kind == Column::Kind::weight ? "the weight" : "part of the offset";
  }
  return column.kind == Column::Kind::label ? "the label" : "ignored";
}

void print_schema(const Schema& schema, bool has_labels) {
  constexpr std::size_t max_columns_shown = 60;
  const Encoding& encoding = *schema.encoding;
  print_field("rows", fmt::to_string(schema.rows));
  print_field("features", fmt::format("{}, with {:.4g} non-zero in a row", schema.width,
                                      static_cast<double>(schema.non_zeros) /
                                          static_cast<double>(schema.rows)));
  if (const Column* label = encoding.label_column()) {
    print_field("label", (encoding.has_header ? "" : "column ") + label->name);
  }
  std::vector<std::string> classes;
  for (const ClassCount& count : schema.classes) {
    classes.push_back(fmt::format("{} ({})", encoding.label_text(count.label), count.rows));
  }
  if (!classes.empty()) {
    print_field("classes", fmt::format("{}: {}", classes.size(), list_some(classes)));
  } else {
    print_field(
        "classes",
        has_labels
            ? fmt::format("none: the labels run from {:g} to {:g}, which suits --loss squared",
                          schema.label.min, schema.label.max)
            : "none: there are no labels");
  }
  for (const Column& column :
       std::span(encoding.columns).first(std::min(max_columns_shown, encoding.columns.size()))) {
    print_field("column", fmt::format("{}: {}", quote(column.name), describe_column(column)));
  }
  if (encoding.columns.size() > max_columns_shown) {
    print_field("", fmt::format("and {} more", encoding.columns.size() - max_columns_shown));
  }
}

/// Treats the labels as a job would. `share` is this file's part of all the files.
Schema describe_as_job(Dataset& rows, double share, const JobConfig& job, Reading& reading) {
  std::ranges::replace_if(
      rows.labels, [](double label) { return std::isnan(label); }, 0);
  const auto why = job.is_loss_open ? why_quantity({&rows, 1}, share) : why_not_classes({&rows, 1});
  if (job.is_loss_open && !rows.labels.empty()) {
    reading.guess(why ? fmt::format("the label has {}, so it is a quantity to regress on", *why)
                      : "the labels are classes",
                  "--loss");
  }
  const std::size_t names = rows.encoding->class_names.size();
  if (are_too_many_names(names, rows.size(), share)) {
    reading.warn(fmt::format(
        "the label has {} different values in {} rows, so a job refuses it unless it is listed in "
        "data.categories; --label names another column",
        names, rows.size()));
  }
  return describe(rows, why ? Task::regression : task_of(job.model.loss));
}

/// Reads files as a job would read its shards.
class Inspection {
 public:
  Inspection(const JobConfig& job, std::size_t files)
      : job_(job), options_(read_options_of(job)), share_(1.0 / static_cast<double>(files)) {
    options_.may_be_empty = files > 1;
  }

  void add(const std::filesystem::path& path) {
    if (is_schema_file(path)) {
      parts_.push_back({path, read_schema_file(path), {"a schema"}, true});
      return;
    }
    DataFile file = read_with_labels_if_any(path, options_);
    if (file.as_written.size() == 0) {
      parts_.push_back({path, describe(file.as_written, Task::regression), {"an empty file"}});
      return;
    }
    Reading reading = file.reading;
    const FeatureIndex first_index =
        job_.data.first_index.value_or(file.first_line_with_index_zero ? 0 : 1);
    if (file.has_indices && !job_.data.first_index &&
        file.as_written.encoding->hashed_features == 0) {
      reading.guess(fmt::format("the indices count from {}", first_index), "data.first_index");
    }
    Dataset rows = to_dataset(std::move(file), first_index);
    if (!rows.encoding->columns.empty()) {
      options_.like = options_.like ? merge(*options_.like, rows.encoding) : rows.encoding;
    }
    Schema schema = describe_as_job(rows, share_, job_, reading);
    parts_.push_back({path, std::move(schema), std::move(reading), !rows.labels.empty()});
  }

  /// Prints each file's description, and returns their combined schema.
  Schema report() {
    const bool counts_from_zero =
        std::ranges::any_of(parts_, [](const Part& part) { return part.schema.first_index == 0U; });
    const bool has_classes = std::ranges::none_of(parts_, [](const Part& part) {
      return part.schema.classes.empty() && part.schema.rows > 0;
    });
    Schema total;
    for (Part& part : parts_) {
      part.schema = recounted_from(counts_from_zero ? 0 : 1, std::move(part.schema));
      print(part);
      total = merge(total, part.schema);
    }
    if (!total.encoding->conflict.empty()) {
      throw InputError(total.encoding->conflict);
    }
    if (total.rows == 0) {
      throw InputError("none of the files has any rows");
    }
    if (!has_classes || !total.is_valid()) {
      total.classes.clear();
    }
    if (parts_.size() > 1) {
      fmt::print("Together\n");
      print_schema(total, std::ranges::any_of(parts_, &Part::has_labels));
    }
    return total;
  }

 private:
  struct Part {
    std::filesystem::path path;
    Schema schema;
    Reading reading;
    bool has_labels = false;
  };

  static void print(const Part& part) {
    fmt::print("{}\n", printable(part.path));
    print_field("format",
                describe_reading({part.reading.format}, {}, part.schema.first_index.value_or(1)));
    if (part.schema.rows > 0) {
      print_schema(part.schema, part.has_labels);
    }
    for (const Guess& guess : part.reading.guesses) {
      print_field("guess", fmt::format("{} [{}]", guess.text, guess.key));
    }
    for (const std::string& warning : part.reading.warnings) {
      fmt::print("{}{}: {}\n", prefix_of(Level::warning), printable(part.path), printable(warning));
    }
  }

  const JobConfig& job_;
  ReadOptions options_;
  double share_;
  std::vector<Part> parts_;
};

}  // namespace

ExitCode inspect_command(const std::vector<std::string>& paths, const JobArguments& arguments) {
  JobConfig job = load_job(std::nullopt, arguments.settings);
  job.is_loss_open = std::ranges::count(arguments.settings, "model.loss", &Setting::key) == 0;
  for (const std::string& warning : job.warnings) {
    fmt::print("{}{}\n", prefix_of(Level::warning), printable(warning));
  }
  Inspection inspection(job, paths.size());
  for (const std::string& path : paths) {
    inspection.add(path);
  }
  const Schema total = inspection.report();
  if (arguments.out && !total.is_valid()) {
    throw InputError(
        fmt::format("together the files are past the limits: they have {} features, and a schema "
                    "holds at most {} features, {} classes and {} weights",
                    total.width, limits::features, limits::classes, limits::weights));
  }
  if (arguments.out) {
    replace_file(absolute(*arguments.out), to_json(total));
  }
  return ExitCode::finished;
}

}  // namespace hearsay::internal::cli
