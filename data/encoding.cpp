#include "data/encoding.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <unordered_map>

#include <fmt/format.h>

#include "data/cells/categories.h"
#include "data/limits.h"
#include "data/text/input_file.h"

namespace hearsay::internal {
namespace {

using Texts = std::vector<std::string>;

Texts union_of(Texts left, const Texts& right, bool is_exact) {
  if (std::ranges::includes(left, right)) {
    return left;
  }
  left.insert(left.end(), right.begin(), right.end());
  return distinct_categories(left, is_exact);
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

  explicit ColumnIndex(const Encoding& encoding) : rules_(encoding.rules) {
    for (std::size_t feature = 0; const Column& column : encoding.columns) {
      places_[rules_.name_key(column.name)] = {&column, feature};
      feature += column.features();
    }
  }

  [[nodiscard]] Place find(const Column& like) const {
    const auto found = places_.find(rules_.name_key(like.name));
    return found == places_.end() ? Place{} : found->second;
  }

 private:
  const CellRules& rules_;
  std::unordered_map<std::string, Place> places_;
};

bool is_blank_column(const Column& column) {
  return column.kind == Column::Kind::number && column.count == 0;
}

/// Merges the notation of `other` into `column`. Returns a conflict, as merge_into() does.
std::string merge_notation(Column& column, const Column& other) {
  Notation& ours = column.notation;
  const Notation& theirs = other.notation;
  const auto differ = [](Mark one, Mark another) {
    return one != Mark::unseen && another != Mark::unseen && one != another;
  };
  if ((ours.is_assumed || theirs.is_assumed) &&
      (differ(ours.commas, theirs.commas) || differ(ours.points, theirs.points))) {
    return fmt::format(
        "in the column {}, numbers such as 1,234 or 1.234 are read differently in different "
        "shards; set data.decimal to \"point\" or \"comma\"",
        quote(column.name));
  }
  if (!column.is_declared && column.mean != 0 && other.mean != 0 &&
      are_unlike_units(ours.unit, theirs.unit)) {
    return fmt::format(
        "the column {} has the unit {} in some shards and {} in others; to read it all the same, "
        "list it in data.numbers",
        quote(column.name), quote(ours.unit), quote(theirs.unit));
  }
  ours.commas = ours.commas == Mark::unseen ? theirs.commas : ours.commas;
  ours.points = ours.points == Mark::unseen ? theirs.points : ours.points;
  ours.is_assumed = ours.is_assumed || theirs.is_assumed;
  ours.date_order = ours.date_order == DateOrder::unseen ? theirs.date_order : ours.date_order;
  ours.unit = ours.unit.empty() ? theirs.unit : ours.unit;
  return {};
}

std::string_view contents_of(const Column& column) {
  if (column.is_numeric()) {
    return column.kind == Column::Kind::date ? "dates" : "numbers";
  }
  return column.kind == Column::Kind::words ? "hashed words" : "text or codes";
}

/// Merges `other` into `column`. Returns a description of their conflict, or an empty string.
std::string merge_into(Column& column, const Column* other, bool is_exact) {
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
    std::string name = std::move(column.name);
    column = *other;
    column.name = std::move(name);
  } else if (column.kind == other->kind && column.buckets == other->buckets) {
    if (std::string conflict = merge_notation(column, *other); !conflict.empty()) {
      return conflict;
    }
    column.categories = union_of(std::move(column.categories), other->categories, is_exact);
    column.count += other->count;
    column.weight += other->weight;
    if (other->count > 0) {
      column.mean += (other->mean - column.mean) * other->total_weight() / column.total_weight();
    }
  } else if (column.kind != Column::Kind::ignored && !is_blank_column(*other)) {
    return fmt::format(
        "the column {} has {} in some shards and {} in others; list it in data.categories, "
        "data.numbers or data.dates",
        quote(column.name), contents_of(column), contents_of(*other));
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
  const auto is_valid_column = [this](const Column& column) {
    const Notation& notation = column.notation;
    return column.kind <= (rules.version == 1 ? Column::Kind::ignored : Column::Kind::exposure) &&
           column.weight >= 0 && std::max(notation.commas, notation.points) <= Mark::thousands &&
           notation.date_order <= DateOrder::ymd && column.buckets <= limits::features &&
           (column.kind == Column::Kind::words) == (column.buckets > 0) &&
           is_ascending(column.categories) &&
           (column.kind == Column::Kind::category || column.categories.empty()) &&
           std::abs(column.mean) <= std::numeric_limits<float>::max();
  };
  return hashed_features <= (columns.empty() ? limits::features : 0) && rules.version >= 1 &&
         rules.version <= CellRules::latest_version &&
         std::ranges::all_of(columns, is_valid_column) && is_ascending(class_names) &&
         std::ranges::count(columns, Column::Kind::label, &Column::kind) <= 1 &&
         std::ranges::is_sorted(spellings, {}, &LabelSpelling::label);
}

std::string Encoding::name_of(std::size_t feature, FeatureIndex first_index) const {
  for (const Column& named : columns) {
    if (feature < named.features()) {
      if (named.buckets > 0) {
        return fmt::format("word {} of \"{}\"", feature, named.name);
      }
      return named.categories.empty()
                 ? fmt::format("\"{}\"", named.name)
                 : fmt::format("\"{}={}\"", named.name, named.categories[feature]);
    }
    feature -= named.features();
  }
  return fmt::format("feature {}", feature + first_index);
}

std::string Encoding::label_text(double label) const {
  if (label >= 0 && label < static_cast<double>(class_names.size())) {
    return class_names[static_cast<std::size_t>(label)];
  }
  const auto spelled = std::ranges::lower_bound(spellings, label, {}, &LabelSpelling::label);
  return spelled != spellings.end() && spelled->label == label ? spelled->text
                                                               : fmt::to_string(label);
}

bool Encoding::has_column_of(Column::Kind kind) const {
  return std::ranges::count(columns, kind, &Column::kind) > 0;
}

bool Encoding::has_column(std::string_view name) const {
  const auto key_of = [this](const Column& column) { return rules.name_key(column.name); };
  return has_header && std::ranges::count(columns, rules.name_key(name), key_of) > 0;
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
  if (left->hashed_features != right->hashed_features) {
    note(
        "some shards are in Vowpal Wabbit's format and some are not, or data.hashed_features "
        "differs");
  }
  if (left->rules.version != right->rules.version) {
    note(
        "some shards are read by the rules of Hearsay 0.1, as their checkpoints were, and some are "
        "not; set data.rules = 1 on every host");
  }
  const ColumnIndex lefts(*left);
  const ColumnIndex rights(*right);
  for (Column& column : both.columns) {
    note(merge_into(column, rights.find(column).column, left->matches_exactly(&column)));
  }
  for (Column column : right->columns) {
    if (lefts.find(column).column == nullptr) {
      note(merge_into(column, nullptr, true));
    }
  }
  if (left->class_names.empty() != right->class_names.empty()) {
    note(
        "the labels are numbers in some shards and text in others; list their column in "
        "data.categories");
  }
  both.has_decimal_commas = left->has_decimal_commas || right->has_decimal_commas;
  both.class_names =
      union_of(left->class_names, right->class_names, left->matches_exactly(left->label_column()));
  both.spellings.clear();
  std::ranges::set_union(left->spellings, right->spellings, std::back_inserter(both.spellings), {},
                         &LabelSpelling::label, &LabelSpelling::label);
  return SharedEncoding(std::move(both));
}

Recoding::Recoding(const Encoding& from, const Encoding& to) {
  const ColumnIndex index(to);
  for (const Column& column : from.columns) {
    const ColumnIndex::Place place =
        to.columns.empty() ? ColumnIndex::Place{&column, features.size()} : index.find(column);
    const Column* target = place.column;
    const auto first = static_cast<FeatureIndex>(place.first_feature);
    const std::size_t end = features.size() + column.features();
    if (target != nullptr && column.is_numeric() && target->is_numeric()) {
      features.push_back(first);
    } else if (target != nullptr && column.kind == target->kind) {
      CategoryIndex categories(target->categories, to.matches_exactly(target));
      for (const std::string& category : column.categories) {
        const auto position = categories.find(category);
        features.push_back(position ? first + static_cast<FeatureIndex>(*position) : dropped);
      }
      for (FeatureIndex bucket = 0; bucket < std::min(column.buckets, target->buckets); ++bucket) {
        features.push_back(first + bucket);
      }
    }
    features.resize(end, dropped);
    fills.resize(end, target != nullptr ? target->mean : 0);
  }
  CategoryIndex classes(to.class_names, to.matches_exactly(to.label_column()));
  for (const std::string& name : from.class_names) {
    const auto position = classes.find(name);
    labels.push_back(position ? static_cast<double>(*position) : unknown_class);
  }
}

}  // namespace hearsay::internal
