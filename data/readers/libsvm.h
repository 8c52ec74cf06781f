#pragma once

#include "data/data_file.h"
#include "data/text/input_file.h"

namespace hearsay::internal {

/// Parses one line of a stream, keeping its indices as written. A blank line gives no row.
DataFile parse_libsvm_line(const InputFile& input, std::string_view line);

/// Reads lines of `label index:value index:value ...`. Errors give the line and column.
/// A long file is parsed on several threads.
DataFile read_libsvm(InputFile& input, Labels labels);

/// Formats rows as LIBSVM, with features in order and numbered from 1. If there are no labels,
/// every row gets the label 0.
std::string to_libsvm(const Dataset& data);

}  // namespace hearsay::internal
