#pragma once

#include "data/data_file.h"
#include "data/text/input_file.h"

namespace hearsay::internal {

/// Reads a delimited table. A gap in a numeric column is NaN, until conform() fills it. So is a
/// missing label, if labels are optional.
DataFile read_csv(InputFile& input, const ReadOptions& options);

}  // namespace hearsay::internal
