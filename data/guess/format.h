#pragma once

#include <optional>

#include "data/data_file.h"
#include "data/text/input_file.h"

namespace hearsay::internal {

/// Decides from a text file's first lines. Returns nothing if each line is a single number, which
/// is valid in both formats. Throws InputError, naming the format, for one that is not read.
std::optional<Format> guess_format(InputFile& input);

}  // namespace hearsay::internal
