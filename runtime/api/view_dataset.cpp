#include "runtime/api/view_dataset.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "data/cells/categories.h"
#include "data/limits.h"
#include "data/readers/feature_columns.h"
#include "data/record.h"
#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "runtime/api/view_rows.h"

namespace hearsay::internal {
namespace {

/// The caller has said which cells are missing, so a text such as "NA" is a category.
CellRules rules_of_views() { return {CellRules::latest_version, std::vector<std::string>()}; }

class ViewReader {
 public:
  explicit ViewReader(const DataView& view) : view_(view) {
    const std::size_t rows = checked_rows(view.features);
    if (checked_rows(view.labels) != rows ||
        (!view.weights.empty() && view.weights.size() != rows)) {
      throw InputError(fmt::format("there are {}, but {} and {}", counted(rows, "row"),
                                   counted(checked_rows(view.labels), "label"),
                                   counted(view.weights.size(), "weight")));
    }
    for (std::size_t row = 0; row < rows; ++row) {
      const double weight = view.weights.empty() ? 1 : view.weights[row];
      if (std::isnan(weight) || weight < 0 || weight > limits::magnitude) {
        throw InputError(fmt::format("row {} has the weight {}, which is not from 0 to {:g}", row,
                                     weight, limits::magnitude));
      }
      if (weight > 0) {
        kept_.push_back(row);
        data_.weights.insert(data_.weights.end(), view.weights.empty() ? 0 : 1, weight);
      }
    }
    if (kept_.empty()) {
      throw InputError(rows == 0 ? "there are no rows" : "every row has the weight zero");
    }
  }

  Dataset read() && {
    read_labels();
    if (const auto* table = std::get_if<std::vector<ColumnView>>(&view_.features)) {
      read_table(*table);
    } else if (std::holds_alternative<DenseView>(view_.features)) {
      read_dense();
    } else {
      read_sparse();
    }
    data_.encoding = SharedEncoding(std::move(encoding_));
    return std::move(data_);
  }

 private:
  /// Sets `categories` to the texts that the kept rows have, and returns each row's position there.
  std::vector<FeatureIndex> read_categories(const TextView& text,
                                            std::vector<std::string>& categories) const {
    std::vector<char> is_used(text.texts.size() + 1);
    for (const std::size_t row : kept_) {
      is_used[slot_of(text, row)] = 1;
    }
    for (std::size_t slot = 1; const std::string& spelling : text.texts) {
      if (is_used[slot++] != 0 && !trim(spelling).empty()) {
        categories.emplace_back(trim(spelling));
      }
    }
    categories = distinct_categories(categories, text.is_exact);
    CategoryIndex index(categories, text.is_exact);
    return for_kept_rows(text, FeatureColumn::no_category, [&](const std::string& spelling) {
      return static_cast<FeatureIndex>(
          index.find(trim(spelling)).value_or(FeatureColumn::no_category));
    });
  }

  /// 0 for a missing text, and otherwise 1 + its code.
  static std::size_t slot_of(const TextView& text, std::size_t row) {
    return static_cast<std::size_t>(std::int64_t{text.codes[row]} + 1);
  }

  /// Converts each distinct text once.
  template <class Item>
  std::vector<Item> for_kept_rows(const TextView& text, Item missing, auto convert) const {
    std::vector<Item> by_slot{missing};
    std::ranges::transform(text.texts, std::back_inserter(by_slot), convert);
    std::vector<Item> items(kept_.size());
    std::ranges::transform(kept_, items.begin(),
                           [&](std::size_t row) { return by_slot[slot_of(text, row)]; });
    return items;
  }

  [[nodiscard]] std::vector<double> read_numbers(const ColumnView& column) const {
    const auto all = std::get<std::span<const double>>(column.cells);
    std::vector<double> numbers(kept_.size());
    // Adding zero makes -0 and 0 one class.
    std::ranges::transform(kept_, numbers.begin(), [&](std::size_t row) { return all[row] + 0.0; });
    return numbers;
  }

  void read_labels() {
    if (const auto* text = std::get_if<TextView>(&view_.labels.cells)) {
      for (const FeatureIndex position : read_categories(*text, encoding_.class_names)) {
        data_.labels.push_back(position == FeatureColumn::no_category ? std::nan("") : position);
      }
    } else {
      data_.labels = read_numbers(view_.labels);
    }
    const auto missing =
        std::ranges::find_if(data_.labels, [](double label) { return std::isnan(label); });
    if (missing != data_.labels.end()) {
      throw InputError(fmt::format(
          "row {} has no label", kept_[static_cast<std::size_t>(missing - data_.labels.begin())]));
    }
  }

  FeatureColumn read_column(const ColumnView& view, Column& column) const {
    FeatureColumn read;
    const auto* text = std::get_if<TextView>(&view.cells);
    if (text == nullptr) {
      read.numbers = read_numbers(view);
    } else if (text->are_dates) {
      column.kind = Column::Kind::date;
      read.numbers = for_kept_rows(*text, std::nan(""), [&](const std::string& date) {
        return number_of({view.name, date}, column, encoding_.rules);
      });
    } else {
      column.kind = Column::Kind::category;
      column.is_exact = text->is_exact;
      read.ones = read_categories(*text, column.categories);
    }
    set_mean(read.numbers, data_, column);
    read.width = column.features();
    return read;
  }

  void read_table(const std::vector<ColumnView>& table) {
    encoding_.has_header = true;
    encoding_.rules = rules_of_views();
    std::set<std::string> names;
    std::vector<FeatureColumn> columns;
    for (const ColumnView& view : table) {
      if (!names.insert(encoding_.rules.name_key(view.name)).second) {
        throw InputError(
            fmt::format("two columns have the name {}, if case is ignored", quote(view.name)));
      }
      Column column{.name = view.name, .is_declared = true};
      columns.push_back(read_column(view, column));
      encoding_.columns.push_back(std::move(column));
    }
    std::string label = view_.labels.name.empty() ? "label" : view_.labels.name;
    while (names.contains(encoding_.rules.name_key(label))) {
      label += " (label)";
    }
    const bool has_names = !encoding_.class_names.empty();
    encoding_.columns.push_back(
        {.name = std::move(label),
         .kind = Column::Kind::label,
         .is_declared = has_names,
         .is_exact = has_names && std::get<TextView>(view_.labels.cells).is_exact});
    if (encoding_.features() > limits::features) {
      throw InputError(fmt::format("the columns make {} features, which is past the limit of {}",
                                   encoding_.features(), limits::features));
    }
    data_.rows = to_rows(columns, kept_.size());
  }

  void read_dense() {
    FloatRows rows{kept_.size(), width_of(view_.features)};
    rows.reserve(rows.count * rows.width);
    rows.values.resize(rows.count * rows.width);
    RowValues values;
    for (std::size_t first = 0; const std::size_t row : kept_) {
      read_matrix_row(view_.features, row, values);
      for (const auto [feature, value] : values) {
        if (static_cast<float>(value) != value && rows.precise.empty()) {
          rows.precise.assign(rows.values.begin(), rows.values.end());
        }
        rows.values[first + feature] = static_cast<float>(value);
        if (!rows.precise.empty()) {
          rows.precise[first + feature] = value;
        }
      }
      first += rows.width;
    }
    data_.rows = std::move(rows);
  }

  void read_sparse() {
    SparseRows rows{.width = width_of(view_.features)};
    rows.reserve(std::visit([](const auto& numbers) { return numbers.size(); },
                            std::get<SparseView>(view_.features).values));
    RowValues values;
    for (const std::size_t row : kept_) {
      read_matrix_row(view_.features, row, values);
      for (const auto [feature, value] : values) {
        rows.add_precisely(feature, value);
      }
      rows.end_row();
    }
    data_.rows = std::move(rows);
  }

  const DataView& view_;
  std::vector<std::size_t> kept_;
  Encoding encoding_;
  Dataset data_;
};

}  // namespace

void check_no_column_keys(const TableOptions& table) {
  const std::array<std::pair<std::string_view, bool>, 10> keys{
      {{"ignore", !table.ignore.empty()},
       {"categories", !table.categories.empty()},
       {"numbers", !table.numbers.empty()},
       {"dates", !table.dates.empty()},
       {"words", !table.words.empty()},
       {"exact", !table.exact.empty()},
       {"missing", table.missing.has_value()},
       {"weight", !table.weight.empty()},
       {"offset", !table.offset.empty()},
       {"exposure", !table.exposure.empty()}}};
  for (const auto& [key, is_set] : keys) {
    if (is_set) {
      throw InputError(
          fmt::format("data.{} applies to files; rows in memory are used as they are given, so "
                      "change their columns instead",
                      key));
    }
  }
}

Dataset to_dataset(const DataView& view) { return ViewReader(view).read(); }

}  // namespace hearsay::internal
