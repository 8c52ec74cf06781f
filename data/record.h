#pragma once

#include <span>

#include "data/feature_hash.h"
#include "data/row_values.h"
#include "hearsay/field.h"

namespace hearsay::internal {

inline FeatureValue hash_field(const Field& field, std::uint32_t features) {
  const FeatureHash name = FeatureHash().then(field.name);
  return field.is_text ? FeatureValue{name.category(field.text).among(features), 1}
                       : FeatureValue{name.among(features), field.number};
}

/// Reads a field as a cell of this column. Returns NaN for a missing value. Throws InputError.
double number_of(const Field& field, const Column& column, const CellRules& rules);

/// Whether a record must have this column.
bool is_needed(const Column& column);

/// Appends a record's features, and returns its offset. A table's cells are read by the rules of
/// its files, and fields that are not among its columns are ignored. Throws InputError.
double encode_record(const Encoding& encoding, std::span<const Field> fields, RowValues& values);

}  // namespace hearsay::internal
