#pragma once

#include <string_view>

#include "data/data_file.h"
#include "data/table/records.h"

namespace hearsay::internal {

/// Splits `text` with the delimiter and the escapes that suit it best. `sample` is its first lines.
Records split_in_best_dialect(std::string_view text, std::string_view sample,
                              std::size_t first_line, const ReadOptions& options, Reading& reading);

/// In the plural: for example, "commas".
std::string_view name_of_delimiter(char delimiter);

}  // namespace hearsay::internal
