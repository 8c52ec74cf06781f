#pragma once

#include <optional>

#include "data/data_file.h"
#include "data/table/data_table.h"
#include "data/text/input_file.h"

namespace hearsay::internal {

/// Reads the rest of a delimited text file. Returns nothing if it is blank. Throws InputError.
std::optional<DataTable> read_csv(InputFile& input, const ReadOptions& options, Reading& reading);

/// Adds the rows of another part of the same table. It may repeat the header, or leave it out.
void append_csv(InputFile& input, const ReadOptions& options, DataTable& table, Reading& reading);

}  // namespace hearsay::internal
