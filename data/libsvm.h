#pragma once

#include "data/data_file.h"
#include "data/input_file.h"

namespace hearsay {

/// Reads lines of `label index:value index:value ...`. Errors give the line and column.
DataFile read_libsvm(InputFile& input, Labels labels);

/// Labelled rows as LIBSVM text, with features numbered from 1.
std::string to_libsvm(const Dataset& data);

}  // namespace hearsay
