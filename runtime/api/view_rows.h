#pragma once

#include <vector>

#include "data/row_values.h"
#include "hearsay/field.h"
#include "hearsay/views.h"

// Reads the public views one row at a time.
namespace hearsay::internal {

/// These throw InputError if the view's parts do not fit together.
std::size_t checked_rows(const ColumnView& column);
std::size_t checked_rows(const FeatureView& features);

/// The number of a matrix's columns.
std::size_t width_of(const FeatureView& matrix);

/// Sets `values` to those of a matrix's row that are not zero. Throws InputError for a bad one.
void read_matrix_row(const FeatureView& matrix, std::size_t row, RowValues& values);

Field field_at(const ColumnView& column, std::size_t row);

}  // namespace hearsay::internal
