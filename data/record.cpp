#include "data/record.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "data/cells/categories.h"
#include "data/cells/words.h"
#include "data/text/input_file.h"
#include "data/unseen.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

std::size_t find_field(const Column& column, const CellRules& rules,
                       std::span<const Field> fields) {
  auto found = std::ranges::find(fields, column.name, &Field::name);
  if (found == fields.end()) {
    found = std::ranges::find(fields, rules.name_key(column.name),
                              [&](const Field& field) { return rules.name_key(field.name); });
  }
  if (found == fields.end()) {
    throw InputError(fmt::format(
        "the record has no field {}; if its value is missing, give it as NaN or as empty text",
        quote(column.name)));
  }
  return static_cast<std::size_t>(found - fields.begin());
}

double offset_from(const Field& field, const Column& column, const CellRules& rules) {
  const double number = number_of(field, column, rules);
  const double offset = column.kind == Column::Kind::exposure ? std::log(number) : number;
  if (!std::isfinite(offset)) {
    throw InputError(fmt::format("the field {} gives no finite offset", quote(column.name)));
  }
  return offset;
}

std::string text_of(const Field& field) {
  return field.is_text ? std::string(trim(field.text)) : fmt::to_string(field.number);
}

/// Appends the features of a column that has any. Returns false for a category that it lacks.
bool add_features(const Field& field, const Column& column, const CellRules& rules,
                  FeatureIndex first, CategoryIndex& categories, RowValues& values) {
  if (column.is_numeric()) {
    const double number = number_of(field, column, rules);
    values.push_back({first, std::isnan(number) ? column.mean : number});
    return true;
  }
  const std::string text = text_of(field);
  if (field.is_text ? rules.is_missing(text) : std::isnan(field.number)) {
    return true;
  }
  if (column.buckets > 0) {
    for (const std::uint32_t bucket : hash_words(text, column.buckets)) {
      values.push_back({first + bucket, 1});
    }
    return true;
  }
  const auto position = categories.find(text);
  if (position) {
    values.push_back({first + static_cast<FeatureIndex>(*position), 1});
  }
  return position.has_value();
}

/// Calls visit(column, position of its field, its first feature, its categories) for each column
/// that a record must have.
void match_fields(const Encoding& encoding, std::span<const Field> fields, auto visit) {
  if (encoding.columns.empty()) {
    throw InputError(
        "the row has named fields, but the model's features have no names; train on a table, or "
        "set hashed_features");
  }
  for (FeatureIndex first = 0; const Column& column : encoding.columns) {
    if (is_needed(column)) {
      visit(column, find_field(column, encoding.rules, fields), first,
            CategoryIndex(column.categories, encoding.matches_exactly(&column)));
      first += static_cast<FeatureIndex>(column.features());
    }
  }
}

}  // namespace

double number_of(const Field& field, const Column& column, const CellRules& rules) {
  const bool is_date = column.kind == Column::Kind::date;
  if (!field.is_text && (!is_date || std::isnan(field.number))) {
    return field.number;
  }
  const std::string text = text_of(field);
  const Cell cell = rules.parse(text, column.notation);
  if (std::holds_alternative<Missing>(cell) || std::holds_alternative<Placeholder>(cell)) {
    return std::nan("");
  }
  std::optional<double> number;
  if (const auto* numeral = std::get_if<Numeral>(&cell);
      numeral != nullptr && !is_date && !are_unlike_units(numeral->unit, column.notation.unit)) {
    number = rules.version == 1 ? numeral->written : numeral->value_in(column.notation);
  } else if (is_date) {
    const auto date =
        std::holds_alternative<Date>(cell) ? std::get<Date>(cell) : parse_compact_date(text);
    number = date ? date->days_in(column.notation.date_order) : std::nullopt;
  }
  if (!number) {
    throw InputError(fmt::format("the field {} is {}, which is not a {} like those in training",
                                 quote(column.name), quote(text), is_date ? "date" : "number"));
  }
  return *number;
}

bool is_needed(const Column& column) {
  return column.features() > 0 || column.kind > Column::Kind::weight;
}

double encode_record(const Encoding& encoding, std::span<const Field> fields, RowValues& values) {
  if (encoding.hashed_features > 0) {
    for (const Field& field : fields) {
      values.push_back(hash_field(field, encoding.hashed_features));
    }
    return 0;
  }
  double offset = 0;
  match_fields(
      encoding, fields,
      [&](const Column& column, std::size_t field, FeatureIndex first, CategoryIndex categories) {
        if (column.features() == 0) {
          offset += offset_from(fields[field], column, encoding.rules);
        } else {
          add_features(fields[field], column, encoding.rules, first, categories, values);
        }
      });
  return offset;
}

RecordEncoder::RecordEncoder(const Encoding& encoding, std::span<const Field> fields)
    : encoding_(encoding) {
  if (encoding.hashed_features == 0) {
    match_fields(
        encoding, fields,
        [&](const Column& column, std::size_t field, FeatureIndex first, CategoryIndex categories) {
          matches_.push_back({column, field, first, std::move(categories)});
        });
  }
}

double RecordEncoder::encode(std::span<const Field> fields, RowValues& values) {
  if (encoding_.hashed_features > 0) {
    return encode_record(encoding_, fields, values);
  }
  double offset = 0;
  for (auto& [column, field, first, categories, unseen] : matches_) {
    if (column.features() == 0) {
      offset += offset_from(fields[field], column, encoding_.rules);
    } else if (!add_features(fields[field], column, encoding_.rules, first, categories, values)) {
      ++unseen[text_of(fields[field])];
    }
  }
  return offset;
}

std::vector<std::string> RecordEncoder::warnings(std::size_t records) const {
  std::vector<std::string> all;
  for (const Match& match : matches_) {
    UnseenValues values;
    for (const auto& [category, rows] : match.unseen) {
      values.add(category, rows);
    }
    if (values.rows() > 0) {
      all.push_back(unseen_categories_warning(match.column, values, records));
    }
  }
  return all;
}

}  // namespace hearsay::internal
