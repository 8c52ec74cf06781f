#pragma once

#include "data/data_file.h"
#include "data/table/data_table.h"

namespace hearsay::internal {

/// Turns a table's cells into features and labels. A missing value in a numeric column is stored as
/// NaN until conform() fills it in. If labels are optional, a missing label is NaN too. Throws
/// InputError.
Dataset encode_table(DataTable table, const ReadOptions& options, Reading& reading);

}  // namespace hearsay::internal
