#pragma once

#include "data/data_file.h"
#include "data/text/input_file.h"

namespace hearsay::internal {

bool looks_like_idx(InputFile& input);

/// Reads an IDX file of unsigned bytes, the format of MNIST, with features scaled to [0, 1]. The
/// labels are read from the file in the same directory whose name has `labels-idx1` in place of
/// `images-idx3`.
DataFile read_idx(InputFile& images, Labels labels);

}  // namespace hearsay::internal
