#pragma once

#include "data/data_file.h"
#include "data/text/input_file.h"

namespace hearsay::internal {

/// Reads a delimited table. A missing value in a numeric column is stored as NaN until conform()
/// fills it in. If labels are optional, a missing label is NaN too.
DataFile read_csv(InputFile& input, const ReadOptions& options);

}  // namespace hearsay::internal
