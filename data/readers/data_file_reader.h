#pragma once

#include <filesystem>

#include "data/data_file.h"

namespace hearsay::internal {

/// Reads a LIBSVM, CSV or IDX file, which may be gzipped. The format is detected from the content.
/// Throws InputError.
DataFile read_data_file(const std::filesystem::path& path, const ReadOptions& options);

/// Returns the file's rows with features numbered from 0. `first_index`, 0 or 1, is the LIBSVM
/// index of the first feature.
Dataset to_dataset(DataFile file, FeatureIndex first_index);

}  // namespace hearsay::internal
