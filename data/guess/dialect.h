#pragma once

#include <string_view>

#include "data/data_file.h"
#include "data/table/records.h"

namespace hearsay::internal {

/// Splits the rest of `input` with the delimiter and the escapes that suit it best.
Records split_in_best_dialect(InputFile& input, const ReadOptions& options, Reading& reading);

/// In the plural: for example, "commas".
std::string_view name_of_delimiter(char delimiter);

}  // namespace hearsay::internal
