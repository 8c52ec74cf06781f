#include "data/encoding.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <unordered_map>

#include <fmt/format.h>

#include "data/text/input_file.h"
#include "data/text/unicode.h"

namespace hearsay::internal {
namespace {

using Texts = std::vector<std::string>;

Texts union_of(const Texts& left, const Texts& right) {
  Texts both;
  std::ranges::set_union(left, right, std::back_inserter(both));
  return both;
}

bool is_ascending(const Texts& texts) {
  return std::ranges::adjacent_find(texts, std::greater_equal{}) == texts.end();
}

/// Finds an encoding's columns by name.
class ColumnIndex {
 public:
  struct Place {
    const Column* column = nullptr;
    std::size_t first_feature = 0;
  };

  explicit ColumnIndex(const Encoding& encoding) {
    for (std::size_t feature = 0; const Column& column : encoding.columns) {
      places_[fold_case(column.name)] = {&column, feature};
      feature += column.features();
    }
  }

  [[nodiscard]] Place find(const Column& like) const {
    const auto found = places_.find(fold_case(like.name));
    return found == places_.end() ? Place{} : found->second;
  }

 private:
  std::unordered_map<std::string, Place> places_;
};

bool is_blank_column(const Column& column) {
  return column.kind == Column::Kind::number && column.count == 0;
}

/// Merges `other` into `column`. Returns a description of their conflict, or an empty string.
std::string merge_into(Column& column, const Column* other) {
  if (other == nullptr) {
    return column.kind == Column::Kind::ignored
               ? ""
               : fmt::format("some shards lack the column {}", quote(column.name));
  }
  if ((column.kind == Column::Kind::label) != (other->kind == Column::Kind::label)) {
    return fmt::format("the column {} is the label in some shards only; set data.label",
                       quote(column.name));
  }
  if (other->kind == Column::Kind::ignored ||
      (is_blank_column(column) && other->kind != column.kind)) {
    column = {column.name, other->kind, other->categories};
  } else if (column.kind == other->kind) {
    column.categories = union_of(column.categories, other->categories);
    column.count += other->count;
    column.mean += (other->mean - column.mean) * static_cast<double>(other->count) /
                   std::max(1.0, static_cast<double>(column.count));
  } else if (column.kind != Column::Kind::ignored && !is_blank_column(*other)) {
    return fmt::format(
        "the column {} has numbers in some shards and text in others; list it in "
        "data.categories or data.numbers",
        quote(column.name));
  }
  return {};
}

}  // namespace

std::size_t Encoding::features() const {
  std::size_t count = 0;
  for (const Column& column : columns) {
    count += column.features();
  }
  return count;
}

bool Encoding::is_valid() const {
  const auto is_valid_column = [](const Column& column) {
    return column.kind <= Column::Kind::ignored && is_ascending(column.categories) &&
           (column.kind == Column::Kind::category || column.categories.empty()) &&
           std::abs(column.mean) <= std::numeric_limits<float>::max();
  };
  return std::ranges::all_of(columns, is_valid_column) && is_ascending(class_names) &&
         std::ranges::count(columns, Column::Kind::label, &Column::kind) <= 1 &&
         std::ranges::is_sorted(spellings, {}, &LabelSpelling::label);
}

std::string Encoding::label_text(double label) const {
  if (label >= 0 && label < static_cast<double>(class_names.size())) {
    return class_names[static_cast<std::size_t>(label)];
  }
  const auto spelled = std::ranges::lower_bound(spellings, label, {}, &LabelSpelling::label);
  return spelled != spellings.end() && spelled->label == label ? spelled->text
                                                               : fmt::to_string(label);
}

const Column* Encoding::label_column() const {
  const auto found = std::ranges::find(columns, Column::Kind::label, &Column::kind);
  return found == columns.end() ? nullptr : &*found;
}

SharedEncoding merge(const SharedEncoding& left, const SharedEncoding& right) {
  if (left == right) {
    return left;
  }
  Encoding both = *left;
  const auto note = [&both](const std::string& conflict) {
    both.conflict = both.conflict.empty() ? conflict : both.conflict;
  };
  note(right->conflict);
  if (left->columns.empty() != right->columns.empty()) {
    note("some shards are tables, and some are not");
  }
  const ColumnIndex lefts(*left);
  const ColumnIndex rights(*right);
  for (Column& column : both.columns) {
    note(merge_into(column, rights.find(column).column));
  }
  for (Column column : right->columns) {
    if (lefts.find(column).column == nullptr) {
      note(merge_into(column, nullptr));
    }
  }
  if (left->class_names.empty() != right->class_names.empty()) {
    note(
        "the labels are numbers in some shards and text in others; list their column in "
        "data.categories");
  }
  both.has_decimal_commas = left->has_decimal_commas || right->has_decimal_commas;
  both.class_names = union_of(left->class_names, right->class_names);
  both.spellings.clear();
  std::ranges::set_union(left->spellings, right->spellings, std::back_inserter(both.spellings), {},
                         &LabelSpelling::label, &LabelSpelling::label);
  return SharedEncoding(std::move(both));
}

Recoding::Recoding(const Encoding& from, const Encoding& to) {
  const auto position_in = [](const Texts& texts, const std::string& text) {
    const auto found = std::ranges::lower_bound(texts, text);
    return found != texts.end() && *found == text
               ? std::optional(static_cast<FeatureIndex>(found - texts.begin()))
               : std::nullopt;
  };
  const ColumnIndex index(to);
  for (const Column& column : from.columns) {
    const ColumnIndex::Place place =
        to.columns.empty() ? ColumnIndex::Place{&column, features.size()} : index.find(column);
    const bool is_kept = place.column != nullptr && place.column->kind == column.kind;
    const auto first = static_cast<FeatureIndex>(place.first_feature);
    if (column.kind == Column::Kind::number) {
      features.push_back(is_kept ? first : dropped);
    }
    for (const std::string& category : column.categories) {
      const auto position =
          is_kept ? position_in(place.column->categories, category) : std::nullopt;
      features.push_back(position ? first + *position : dropped);
    }
    fills.resize(features.size(), is_kept ? place.column->mean : 0);
  }
  for (const std::string& name : from.class_names) {
    const auto position = position_in(to.class_names, name);
    labels.push_back(position ? *position : unknown_class);
  }
}

}  // namespace hearsay::internal
