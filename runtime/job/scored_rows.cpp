#include "runtime/job/scored_rows.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "data/readers/data_file_reader.h"
#include "data/text/input_file.h"
#include "data/unseen.h"
#include "hearsay/error.h"
#include "runtime/job/job.h"

namespace hearsay::internal {
namespace {

TableOptions table_options_from(const std::vector<Setting>& settings) {
  constexpr auto keys = std::to_array<std::string_view>(
      {"data.format", "data.delimiter", "data.escape", "data.title_lines", "data.header",
       "data.all_rows", "data.decimal", "data.date_order", "data.missing"});
  for (const Setting& setting : settings) {
    if (std::ranges::count(keys, setting.key) == 0) {
      throw InputError(fmt::format("{}: with a model, only {} can be set, and not {}",
                                   setting.source, fmt::join(keys, ", "), quote(setting.key)));
    }
  }
  return load_job(std::nullopt, settings).data.table;
}

}  // namespace

void add_warnings(const DataFile& file, std::vector<std::string>& warnings) {
  constexpr std::size_t max_warnings = 30;
  for (const std::string& warning : file.reading.warnings) {
    if (warnings.size() < max_warnings) {
      warnings.push_back(fmt::format("{}: {}", file.path.string(), warning));
    } else if (warnings.size() == max_warnings) {
      warnings.emplace_back(
          "further warnings about the data are left out; hearsay inspect shows them all");
    }
  }
}

/// A LIBSVM file's width is just its highest index, so it may differ from the model's. Images of a
/// different size are an error.
Dataset to_scored_dataset(DataFile file, std::size_t width, const Encoding& encoding,
                          FeatureIndex first_index) {
  const Dataset& data = file.as_written;
  if (std::holds_alternative<ByteRows>(data.rows) && data.width() != width && width > 0) {
    throw InputError(
        fmt::format("{}: the images have {} values each, but the model has {} features",
                    file.path.string(), data.width(), width));
  }
  if (data.encoding->columns.empty() && encoding.features() > 0 &&
      (encoding.has_column_of(Column::Kind::offset) ||
       encoding.has_column_of(Column::Kind::exposure))) {
    throw InputError(fmt::format("{}: this is {}, which cannot give the model its offsets",
                                 file.path.string(), file.reading.format));
  }
  if (data.encoding->columns.empty() && encoding.features() > 0 &&
      (!encoding.class_names.empty() || encoding.has_column_of(Column::Kind::words) ||
       encoding.has_column_of(Column::Kind::category))) {
    throw InputError(
        fmt::format("{}: this is {}, but the training data was a table with text in it",
                    file.path.string(), file.reading.format));
  }
  return to_dataset(std::move(file), first_index);
}

Dataset load_rows_to_score(const std::filesystem::path& path, const LinearModel& model,
                           const std::vector<Setting>& settings, std::vector<std::string>& warnings,
                           std::vector<KeptColumn>& kept) {
  ReadOptions options{.labels = Labels::optional,
                      .table = table_options_from(settings),
                      .like = model.encoding,
                      .like_width = model.width()};
  std::ranges::transform(kept, std::back_inserter(options.keep), &KeptColumn::name);
  DataFile file = read_data_file(path, options);
  if (!kept.empty() && file.kept.empty()) {
    throw InputError(fmt::format("{}: --keep needs a table, and this is {}", path.string(),
                                 file.reading.format));
  }
  kept = std::move(file.kept);
  const auto is_out = [&](double label) {
    return !std::isnan(label) && !is_in_range(model.loss, label);
  };
  if (const auto out = std::ranges::count_if(file.as_written.labels, is_out); out > 0) {
    file.reading.warn(
        fmt::format("{} of its labels are outside the range of the {} loss, and are not scored",
                    out, traits_of(model.loss).name));
  }
  add_warnings(file, warnings);
  Dataset rows =
      to_scored_dataset(std::move(file), model.width(), *model.encoding, model.first_index);
  std::ranges::move(unseen_warnings(path, rows, model), std::back_inserter(warnings));
  return rows;
}

std::vector<std::string> unseen_warnings(const std::filesystem::path& path, const Dataset& rows,
                                         const LinearModel& model) {
  Unseen unseen = find_unseen(rows, *model.encoding, model.classes);
  if (unseen.no_class_matches) {
    unseen.warnings.push_back(*unseen.no_class_matches);
  }
  for (std::string& warning : unseen.warnings) {
    warning = fmt::format("{}: {}", path.string(), warning);
  }
  return unseen.warnings;
}

}  // namespace hearsay::internal
