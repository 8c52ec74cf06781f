#include "data/record.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "data/cells/categories.h"
#include "data/cells/words.h"
#include "data/text/input_file.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

const Field& field_for(const Column& column, const CellRules& rules,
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
  return *found;
}

double offset_from(const Field& field, const Column& column, const CellRules& rules) {
  const double number = number_of(field, column, rules);
  const double offset = column.kind == Column::Kind::exposure ? std::log(number) : number;
  if (!std::isfinite(offset)) {
    throw InputError(fmt::format("the field {} gives no finite offset", quote(column.name)));
  }
  return offset;
}

void add_field(const Field& field, const Column& column, const Encoding& encoding,
               FeatureIndex first, RowValues& values) {
  if (column.is_numeric()) {
    const double number = number_of(field, column, encoding.rules);
    values.push_back({first, std::isnan(number) ? column.mean : number});
    return;
  }
  const std::string text =
      field.is_text ? std::string(trim(field.text)) : fmt::to_string(field.number);
  if (field.is_text ? encoding.rules.is_missing(text) : std::isnan(field.number)) {
    return;
  }
  if (column.buckets > 0) {
    for (const std::uint32_t bucket : hash_words(text, column.buckets)) {
      values.push_back({first + bucket, 1});
    }
  } else if (const auto position =
                 CategoryIndex(column.categories, encoding.matches_exactly(&column)).find(text)) {
    values.push_back({first + static_cast<FeatureIndex>(*position), 1});
  }
}

}  // namespace

double number_of(const Field& field, const Column& column, const CellRules& rules) {
  const bool is_date = column.kind == Column::Kind::date;
  if (!field.is_text && (!is_date || std::isnan(field.number))) {
    return field.number;
  }
  const std::string text =
      field.is_text ? std::string(trim(field.text)) : fmt::to_string(field.number);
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
  if (encoding.columns.empty()) {
    throw InputError(
        "the row has named fields, but the model's features have no names; train on a table, or "
        "set hashed_features");
  }
  double offset = 0;
  FeatureIndex first = 0;
  for (const Column& column : encoding.columns) {
    if (column.features() > 0) {
      add_field(field_for(column, encoding.rules, fields), column, encoding, first, values);
      first += static_cast<FeatureIndex>(column.features());
    } else if (is_needed(column)) {
      offset += offset_from(field_for(column, encoding.rules, fields), column, encoding.rules);
    }
  }
  return offset;
}

}  // namespace hearsay::internal
