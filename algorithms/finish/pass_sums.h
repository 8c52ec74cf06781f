#pragma once

#include "algorithms/finish/row_cursor.h"

namespace hearsay::internal::finish {

/// Adds one node's rows to `sums`, which must be the query's empty answer.
void sum_pass(const RowCursor& rows, const PassQuery& query, PassSums& sums);

}  // namespace hearsay::internal::finish
