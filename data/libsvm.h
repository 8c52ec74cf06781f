#pragma once

#include "data/data_file.h"
#include "data/input_file.h"

namespace hearsay {

/// Reads lines of `label index:value index:value ...`. Errors give the line and column.
DataFile read_libsvm(InputFile& input, Labels labels);

}  // namespace hearsay
