#pragma once

#include "data/row_values.h"
#include "hearsay/row.h"

namespace hearsay::internal {

/// Whether a dense row is too short for a model of a table, as when its categories are not
/// expanded.
inline bool lacks_table_features(const Row& row, const Encoding& encoding, std::size_t width) {
  const std::size_t size = row.dense().size() + row.precise().size();
  return size > 0 && size < width && !encoding.columns.empty();
}

/// Throws InputError for such a row.
void check_table_features(const Row& row, const Encoding& encoding, std::size_t width);

/// Replaces `values` with a caller's row, unchecked and with any repeats. Throws InputError for a
/// record that does not fit.
void read_values(const Row& row, const Encoding& encoding, std::size_t width, RowValues& values);

/// Throws InputError for a feature that is out of range, or a value that is not finite.
void check_values(const RowValues& values, std::size_t width);

}  // namespace hearsay::internal
