#pragma once

#include "data/encoding.h"
#include "data/reading.h"
#include "data/table/column_profile.h"

namespace hearsay::internal {

/// Guesses a column's kind, and warns of any guess that a user might not expect. A column that
/// looks like an id is ignored unless `is_kept` is set.
Column::Kind guess_kind(const ColumnProfile& profile, bool is_kept, Reading& reading);

/// Whether the column is numbers, except perhaps for a few words that are probably mistakes.
bool is_mostly_numbers(const ColumnProfile& profile);

/// Whether the column's numbers are codes with leading zeros, such as postal codes.
bool is_zero_padded_code(const ColumnProfile& profile);

}  // namespace hearsay::internal
