#include "data/readers/data_file_reader.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "data/guess/format.h"
#include "data/readers/column_plan.h"
#include "data/readers/csv.h"
#include "data/readers/idx.h"
#include "data/readers/libsvm.h"
#include "data/readers/libsvm_parser.h"
#include "data/readers/table_encoder.h"
#include "data/readers/vw.h"
#include "data/text/input_file.h"
#include "data/text/out_of_memory.h"
#include "data/text/parts.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

/// Reads the parts of one data set, as if they were one file. Every guess about a table's columns
/// is then made from all its rows.
class PartsReader {
 public:
  PartsReader(const std::filesystem::path& path, const ReadOptions& options)
      : options_(options), file_{path}, format_(options.table.format) {}

  DataFile read() && {
    const std::vector<std::filesystem::path> parts = list_parts(file_.path);
    for (const std::filesystem::path& part : parts) {
      InputFile input(part);
      if (!looks_like_idx(input)) {
        add_text(input);
      } else if (parts.size() == 1) {
        return read_idx(input, options_.labels);
      } else {
        input.fail("IDX files cannot be read as parts; give the path of the images file");
      }
    }
    if (table_ && table_->size() > 0) {
      keep_columns(*table_);
      file_.as_written = encode_table(std::move(*table_), options_, file_.reading);
    }
    if (auto& labels = file_.as_written.labels;
        format_ == Format::vw &&
        std::ranges::all_of(labels, [](double label) { return std::isnan(label); })) {
      labels.clear();
    }
    if (parts.size() > 1) {
      file_.reading.format = fmt::format("{} parts of {}", parts.size(), file_.reading.format);
    }
    return std::move(file_);
  }

 private:
  void add_text(InputFile& input) {
    input.begin_text();
    for (std::size_t line = 0; line < options_.table.title_lines.value_or(0); ++line) {
      input.read_line();
    }
    if (input.peek(1).empty()) {
      return;
    }
    if (!options_.table.format) {
      settle_format(input);
    }
    check_hashing(input);
    if (format_ == Format::vw) {
      append_vw(input, options_, file_.as_written);
      file_.reading.format = "Vowpal Wabbit's text";
      file_.has_indices = true;
    } else if (format_ == Format::libsvm) {
      add_libsvm(input);
    } else if (table_) {
      append_csv(input, options_, *table_, file_.reading);
    } else {
      table_ = read_csv(input, options_, file_.reading);
    }
  }

  /// A hashed feature has nothing to do with the index or the column at the same position.
  void check_hashing(const InputFile& input) const {
    const bool is_hashed = options_.like && (*options_.like)->hashed_features > 0;
    if (is_hashed && format_ != Format::vw) {
      input.fail(
          "the model's features are hashed names, so this file must be in Vowpal Wabbit's format");
    }
    if (!is_hashed && format_ == Format::vw &&
        (options_.like_width > 0 || options_.trained() != nullptr)) {
      input.fail("this is Vowpal Wabbit's format, but the model's features are not hashed names");
    }
  }

  void keep_columns(const DataTable& table) {
    for (const std::size_t column : find_columns(table, options_.keep, "--keep")) {
      KeptColumn& kept = file_.kept.emplace_back(KeptColumn{table.names()[column]});
      for (std::size_t row = 0; row < table.size(); ++row) {
        kept.cells.emplace_back(table.cell(row, column));
      }
    }
  }

  void settle_format(InputFile& input) {
    const std::optional<Format> guess = guess_format(input);
    const auto name_of = [](Format format) {
      return std::array{"LIBSVM", "CSV", "Vowpal Wabbit's"}.at(static_cast<std::size_t>(format));
    };
    if (!format_ || (!table_ && file_.as_written.size() == 0)) {
      format_ = guess.value_or(options_.trained() != nullptr ? Format::csv : Format::libsvm);
      file_.reading.guesses.clear();
      file_.reading.guess_routinely(fmt::format("the format is {}", name_of(*format_)),
                                    "data.format");
    } else if (guess && guess != format_) {
      input.fail(fmt::format(
          "this part looks like {}, but the parts before it are {}; a glob can leave a file out",
          name_of(*guess), name_of(*format_)));
    }
  }

  void add_libsvm(InputFile& input) {
    DataFile part = read_libsvm(input, options_.labels);
    Dataset& all = file_.as_written;
    file_.reading.format = part.reading.format;
    file_.has_indices = true;
    if (!file_.first_line_with_index_zero) {
      file_.first_line_with_index_zero = part.first_line_with_index_zero;
    }
    if (all.size() == 0) {
      all = std::move(part.as_written);
    } else if (part.as_written.size() > 0) {
      if (all.labels.empty() != part.as_written.labels.empty()) {
        input.fail("some of the parts have labels, and some have none");
      }
      all.encoding = merge(all.encoding, part.as_written.encoding);
      all.append(part.as_written);
    }
    if (auto& rows = std::get<SparseRows>(all.rows); rows.width > max_precise_width) {
      rows.precise = std::vector<double>();
    }
  }

  const ReadOptions& options_;
  DataFile file_;
  std::optional<Format> format_;
  std::optional<DataTable> table_;
};

}  // namespace

DataFile read_data_file(const std::filesystem::path& path, const ReadOptions& options) {
  DataFile file = while_reading(path, [&] { return PartsReader(path, options).read(); });
  if (file.as_written.size() == 0 && !options.may_be_empty) {
    const std::string& unlabelled = file.reading.unlabelled;
    if (!unlabelled.empty()) {
      throw MissingLabels(
          fmt::format("{}: the file has no rows to use: {}", path.string(), unlabelled));
    }
    throw InputError(fmt::format("{}: the file has no rows", path.string()));
  }
  return file;
}

DataFile read_with_labels_if_any(const std::filesystem::path& path, ReadOptions options) {
  try {
    return read_data_file(path, options);
  } catch (const MissingLabels&) {
    if (std::error_code ignored; is_other(path, ignored) || path == "-") {
      throw;
    }
    options.labels = Labels::optional;
    return read_data_file(path, options);
  }
}

Dataset to_dataset(DataFile file, FeatureIndex first_index) {
  const bool is_table = !file.as_written.encoding->columns.empty();
  if (file.as_written.encoding->hashed_features > 0 && first_index != 1) {
    throw InputError(file.path.string() + ": data.first_index does not apply to hashed names");
  }
  auto* sparse = is_table ? nullptr : std::get_if<SparseRows>(&file.as_written.rows);
  if (sparse != nullptr) {
    sparse->first_index = first_index;
  }
  if (sparse != nullptr && sparse->width > 0 && first_index == 1) {
    if (file.first_line_with_index_zero) {
      throw InputError(
          fmt::format("{}:{}: feature index 0, but features are counted from 1 here; "
                      "to count from 0, train with data.first_index = 0",
                      file.path.string(), *file.first_line_with_index_zero));
    }
    for (FeatureIndex& feature : sparse->features) {
      --feature;
    }
    --sparse->width;
  }
  return std::move(file.as_written);
}

}  // namespace hearsay::internal
