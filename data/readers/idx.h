#pragma once

#include "data/data_file.h"
#include "data/text/input_file.h"

namespace hearsay::internal {

bool looks_like_idx(InputFile& input);

/// Reads an IDX file of unsigned bytes, the format of MNIST, with features scaled to [0, 1].
/// Labels come from the file beside it that has `labels-idx1` for `images-idx3` in its name.
DataFile read_idx(InputFile& images, Labels labels);

}  // namespace hearsay::internal
