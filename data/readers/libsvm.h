#pragma once

#include "data/data_file.h"
#include "data/text/input_file.h"

namespace hearsay::internal {

/// From a file's first lines. None if they are only single numbers, which a table could be too.
std::optional<bool> looks_like_libsvm(std::string_view start);

/// Reads one line of a stream, with its indices as written. A blank line gives no row.
DataFile parse_libsvm_line(const InputFile& input, std::string_view line);

/// Reads lines of `label index:value index:value ...`. Errors give the line and column.
/// A long file is parsed on several threads.
DataFile read_libsvm(InputFile& input, Labels labels);

/// Rows as LIBSVM text, with features numbered from 1, in order. With no labels, all get 0.
std::string to_libsvm(const Dataset& data);

}  // namespace hearsay::internal
