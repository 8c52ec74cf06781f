#include "runtime/job/job_files.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "algorithms/model/loss.h"
#include "data/readers/data_file_reader.h"
#include "data/text/input_file.h"
#include "data/text/parts.h"
#include "hearsay/error.h"
#include "runtime/job/given_schema.h"
#include "runtime/job/job_labels.h"
#include "runtime/job/scored_rows.h"

namespace hearsay::internal {
namespace {

/// If the file has no labels, which some losses allow, every row gets the label 0.
DataFile read_with_labels(const std::filesystem::path& path, const ReadOptions& options,
                          JobData& data) {
  DataFile file = read_data_file(path, options);
  file.as_written.labels.resize(file.as_written.size());
  add_warnings(file, data.warnings);
  return file;
}

bool has_rows(const DataFile& file) { return file.as_written.size() > 0; }

/// Each file after the first is read with the column types of the files before it.
std::vector<DataFile> read_training_files(const JobConfig& job, NodeRange nodes, JobData& data) {
  ReadOptions options = read_options_of(job);
  options.may_be_empty = job.data.has_file_per_node();
  std::vector<DataFile> files;
  const NodeRange ids =
      job.data.has_file_per_node() ? nodes : NodeRange{0, job.data.train.empty() ? 0U : 1U};
  bool is_first = true;
  for (NodeId id = ids.first; id < ids.end; ++id) {
    const DataFile& file =
        files.emplace_back(read_with_labels(with_id(job.data.train, id), options, data));
    const SharedEncoding& own = file.as_written.encoding;
    data.unlabelled = data.unlabelled.empty() ? file.reading.unlabelled : data.unlabelled;
    if (file.as_written.size() == 0) {
      data.warnings.push_back(fmt::format("{} has no rows, so node {} only passes on messages",
                                          file.path.string(), job.data.owner.value_or(id)));
      continue;
    }
    data.encoding = std::exchange(is_first, false) ? own : merge(data.encoding, own);
    if (!data.encoding->conflict.empty()) {
      throw InputError(fmt::format("{}: {}", file.path.string(), data.encoding->conflict));
    }
    if (!job.data.given_schema && !own->columns.empty()) {
      options.like = data.encoding;
    }
  }
  return files;
}

DataFile read_test_rows(const JobConfig& job, JobData& data) {
  ReadOptions options = read_options_of(job);
  options.like = data.encoding;
  options.like_width = data.width;
  options.is_shard = false;
  if (options.labels == Labels::unused) {
    return read_with_labels(job.data.test, options, data);
  }
  DataFile file = read_with_labels_if_any(job.data.test, options);
  if (file.as_written.labels.empty()) {
    file.reading.warn(
        "it has no labels, so it is not scored; its predictions are written to predictions.csv");
  }
  add_warnings(file, data.warnings);
  return file;
}

bool has_index_zero(const DataFile& file) { return file.first_line_with_index_zero.has_value(); }

std::vector<Dataset> to_conforming_datasets(std::vector<DataFile> files, const JobConfig& job,
                                            JobData& data) {
  const auto& schema = job.data.given_schema;
  // Missing values are filled with the column means over all shards. If some shards are elsewhere,
  // those are not known until the nodes have agreed on the schema.
  const bool is_final =
      schema || files.size() == job.network.nodes || !job.data.has_file_per_node();
  std::vector<Dataset> sets;
  for (DataFile& file : files) {
    const std::filesystem::path path = file.path;
    Dataset& rows = sets.emplace_back(to_dataset(std::move(file), data.first_index));
    if (schema) {
      check_names_against_schema(*schema, path, *rows.encoding, data.warnings);
    }
    if (is_final || files.size() > 1) {
      conform(data.first_index, data.encoding, rows,
              is_final ? MissingValues::filled : MissingValues::kept);
    }
    if (rows.size() == 0) {
      rows.rows = SparseRows{.width = rows.encoding->features()};
    }
  }
  return sets;
}

}  // namespace

ReadOptions read_options_of(const JobConfig& job) {
  ReadOptions options{has_scores(job.model.loss) ? Labels::required : Labels::unused,
                      job.data.table, task_of(job.model.loss) == Task::regression};
  if (const auto& schema = job.data.given_schema) {
    options.like = schema->encoding;
    options.like_width = schema->width;
  }
  options.is_shard = true;
  return options;
}

std::vector<Dataset> read_job_files(const JobConfig& job, NodeRange nodes, bool needs_test,
                                    JobData& data) {
  const auto& schema = job.data.given_schema;
  std::vector<DataFile> files = read_training_files(job, nodes, data);
  data.encoding = schema ? schema->encoding : data.encoding;
  const bool has_zero = std::ranges::any_of(files, has_index_zero);
  for (const DataFile& file : files) {
    const bool counts_from_one = file.has_indices && !has_zero && file.as_written.width() > 0;
    data.width = std::max(data.width, file.as_written.width() - (counts_from_one ? 1 : 0));
  }

  if (job.data.has_file_per_node() && needs_test && std::ranges::none_of(files, has_rows)) {
    throw InputError(fmt::format("{}: none of the files has any rows", job.data.train.string()));
  }

  std::optional<DataFile> test;
  if (!job.data.test.empty() && (needs_test || has_parts(job.data.test))) {
    test = data.width > 0 || needs_test ? std::optional(read_test_rows(job, data)) : std::nullopt;
  } else if (!job.data.test.empty()) {
    data.warnings.push_back(job.data.test.string() +
                            " does not exist on this host, so the model is not tested");
  }
  const FeatureIndex found = has_zero || (test && has_index_zero(*test)) ? 0 : 1;
  data.first_index =
      schema && schema->first_index ? *schema->first_index : job.data.first_index.value_or(found);
  if (test) {
    data.test = to_scored_dataset(std::move(*test), data.width, *data.encoding, data.first_index);
  }
  if (const auto first = std::ranges::find_if(files, has_rows); first != files.end()) {
    data.format = first->reading.format;
    data.reading = describe_reading(first->reading, *data.encoding, data.first_index);
  }

  return to_conforming_datasets(std::move(files), job, data);
}

void read_test_file(const JobConfig& job, JobData& data) {
  if (!job.data.test.empty()) {
    data.test =
        to_scored_dataset(read_test_rows(job, data), data.width, *data.encoding, data.first_index);
  }
  check_test_rows(job, data);
}

std::string describe_reading(const Reading& reading, const Encoding& encoding,
                             FeatureIndex first_index) {
  std::string text = reading.format;
  if (reading.format.ends_with("LIBSVM")) {
    text += fmt::format(" with indices from {}", first_index);
  }
  if (const Column* label = encoding.label_column()) {
    text += fmt::format("; the label is {}",
                        encoding.has_header ? quote(label->name) : "column " + label->name);
  }
  const auto columns_of = [&](Column::Kind kind) {
    return static_cast<std::size_t>(std::ranges::count(encoding.columns, kind, &Column::kind));
  };
  if (!encoding.columns.empty()) {
    text += fmt::format("; {} of numbers and {} of categories",
                        counted(columns_of(Column::Kind::number), "column"),
                        columns_of(Column::Kind::category));
  }
  for (const auto& [kind, name] :
       {std::pair(Column::Kind::date, "dates"), std::pair(Column::Kind::words, "words")}) {
    text += columns_of(kind) == 0 ? "" : fmt::format(", {} of {}", columns_of(kind), name);
  }
  constexpr std::size_t max_guesses = 6;
  std::vector<std::string> guesses;
  for (const Guess& guess : reading.guesses) {
    if (!guess.is_routine) {
      guesses.push_back(fmt::format("{} [{}]", guess.text, guess.key));
    }
  }
  if (guesses.size() > max_guesses) {
    guesses.resize(max_guesses);
    guesses.back() = "and more, which hearsay inspect lists";
  }
  return guesses.empty() ? text : fmt::format("{} (guessed: {})", text, fmt::join(guesses, "; "));
}

}  // namespace hearsay::internal
