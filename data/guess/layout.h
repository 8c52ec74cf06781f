#pragma once

#include <filesystem>

#include "data/data_file.h"
#include "data/table/data_table.h"

namespace hearsay::internal {

/// Finds the table among the records: it skips titles, comments, totals and footers, and takes the
/// header if there is one. `records` must not be empty. Throws InputError for a row of another
/// width.
DataTable find_table(const std::filesystem::path& path, Records records, const ReadOptions& options,
                     Reading& reading);

}  // namespace hearsay::internal
