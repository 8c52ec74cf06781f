#pragma once

#include "data/data_file.h"
#include "data/dataset.h"
#include "hearsay/views.h"

namespace hearsay::internal {

/// Throws InputError for a key such as data.ignore, which rows in memory would not obey.
void check_no_column_keys(const TableOptions& table);

/// Copies the rows that have any weight. A table's missing numbers stay NaN. Throws InputError.
Dataset to_dataset(const DataView& view);

}  // namespace hearsay::internal
