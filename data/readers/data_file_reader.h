#pragma once

#include <filesystem>

#include "data/data_file.h"

namespace hearsay::internal {

/// Reads a LIBSVM, CSV or IDX file, which may be compressed, or a folder or glob of parts. The
/// format is detected from the content. Throws InputError or OutOfMemory.
DataFile read_data_file(const std::filesystem::path& path, const ReadOptions& options);

/// Returns the file's rows with features numbered from 0. `first_index`, 0 or 1, is the LIBSVM
/// index of the first feature.
Dataset to_dataset(DataFile file, FeatureIndex first_index);

}  // namespace hearsay::internal
