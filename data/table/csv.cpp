#include "data/table/csv.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "data/label_spellings.h"
#include "data/limits.h"
#include "data/table/cells.h"
#include "data/table/column_plan.h"
#include "data/table/column_profile.h"

namespace hearsay::internal {
namespace {

class CsvReader {
 public:
  CsvReader(InputFile& input, const ReadOptions& options)
      : options_(options),
        file_{input.path()},
        table_(input, options, file_.reading),
        plans_(plan_columns(table_, options, file_.reading)) {}

  DataFile read() && {
    encoding_.has_header = table_.has_header();
    encoding_.has_decimal_commas = table_.has_decimal_commas();
    const auto label = std::ranges::find(plans_, Column::Kind::label, &ColumnPlan::kind);
    if (label != plans_.end() && label->source) {
      read_labels(*label->source, label->is_text);
    }
    describe_columns();
    if (encoding_.features() > limits::features) {
      table_.fail(
          fmt::format("its columns and categories make {} features, which is past the limit of {}",
                      encoding_.features(), limits::features));
    }
    if (encoding_.features() == 0 && table_.size() > 0) {
      table_.fail(
          fmt::format("no column is left to use as a feature (found {}, reading the file as {})",
                      counted(table_.names().size(), "column"), file_.reading.format));
    }
    encode_rows();
    file_.as_written.encoding = SharedEncoding(std::move(encoding_));
    return std::move(file_);
  }

 private:
  void warn(std::string text) { file_.reading.warnings.push_back(std::move(text)); }

  void read_labels(std::size_t column, bool is_text) {
    const auto is_unlabelled = [&](std::size_t row) {
      return is_missing(table_.cell(row, column));
    };
    if (const std::size_t rows =
            options_.labels == Labels::required ? table_.remove_rows(is_unlabelled) : 0;
        rows > 0) {
      warn(fmt::format("{} left out because the label is missing", counted(rows, "row")));
    }
    const ColumnProfile profile(table_, column);
    if (profile.missing() == table_.size()) {
      return;
    }
    const bool was_number = options_.like && (*options_.like)->class_names.empty();
    if (profile.words() > 0 &&
        (options_.label_is_number || was_number || (!is_text && profile.has_stray_words()))) {
      table_.fail(
          profile.first_word_row(), column,
          fmt::format("the label {} is not a number{}",
                      quote(table_.cell(profile.first_word_row(), column)),
                      options_.label_is_number ? ", but this loss needs numeric labels"
                                               : ", but the other labels are; if it is a class, "
                                                 "list the column in data.categories"));
    }
    if ((is_text && !options_.label_is_number) || profile.words() > 0) {
      encoding_.class_names = profile.distinct_cells();
    } else {
      profile.check_range();
    }
    LabelSpellings spellings;
    for (std::size_t row = 0; row < table_.size(); ++row) {
      const std::string_view cell = table_.cell(row, column);
      double label = std::nan("");
      if (!is_missing(cell) && encoding_.class_names.empty()) {
        spellings.note(label = table_.number(row, column).value(), cell);
      } else if (!is_missing(cell)) {
        label = position_of(cell, encoding_.class_names);
      }
      file_.as_written.labels.push_back(label);
    }
    encoding_.spellings = spellings.non_default();
  }

  void describe_columns() {
    std::vector<std::string> missing;
    std::size_t missing_count = 0;
    for (const ColumnPlan& plan : plans_) {
      Column& column = encoding_.columns.emplace_back(
          Column{plan.name, plan.kind.value_or(Column::Kind::number)});
      if (column.kind == Column::Kind::label || column.kind == Column::Kind::ignored) {
        continue;
      }
      const ColumnProfile profile(table_, plan.source.value());
      column.kind = plan.kind ? *plan.kind : profile.guess_kind(plan.is_kept, file_.reading);
      if (options_.like && column.kind == Column::Kind::number &&
          profile.words() > profile.numbers() + 1) {
        table_.fail(profile.first_word_row(), *plan.source,
                    "this column is mostly text here, but numeric in the training data or another "
                    "shard; list it in data.categories");
      }
      profile.describe(column, file_.reading);
      if (profile.missing() > 0 && column.kind != Column::Kind::ignored) {
        missing_count += profile.missing();
        missing.push_back(fmt::format("{} in {}", profile.missing(), quote(plan.name)));
      }
    }
    if (constexpr std::size_t max_listed = 6; missing.size() > max_listed) {
      missing.resize(max_listed);
      missing.back() = "and more";
    }
    if (missing_count > 0) {
      warn(
          fmt::format("{} ({}); numbers are filled with the column mean of the training data, and "
                      "categories are left unset",
                      counted(missing_count, "missing value"), fmt::join(missing, ", ")));
    }
  }

  void encode_rows() {
    SparseRows rows{.width = encoding_.features()};
    for (std::size_t row = 0; row < table_.size(); ++row) {
      FeatureIndex first = 0;
      for (std::size_t at = 0; const Column& column : encoding_.columns) {
        const std::size_t source = plans_[at++].source.value_or(0);
        if (column.kind == Column::Kind::number) {
          if (const double value = table_.number(row, source).value_or(std::nan("")); value != 0) {
            rows.add_precisely(first, value);
          }
        } else if (column.kind == Column::Kind::category && !is_missing(table_.cell(row, source))) {
          rows.add(first + position_of(table_.cell(row, source), column.categories), 1);
        }
        first += static_cast<FeatureIndex>(column.features());
      }
      rows.end_row();
    }
    file_.as_written.rows = std::move(rows);
  }

  static FeatureIndex position_of(std::string_view cell, const std::vector<std::string>& sorted) {
    return static_cast<FeatureIndex>(std::lower_bound(sorted.begin(), sorted.end(), cell) -
                                     sorted.begin());
  }

  const ReadOptions& options_;
  DataFile file_;
  DataTable table_;
  std::vector<ColumnPlan> plans_;
  Encoding encoding_;
};

}  // namespace

DataFile read_csv(InputFile& input, const ReadOptions& options) {
  return CsvReader(input, options).read();
}

}  // namespace hearsay::internal
