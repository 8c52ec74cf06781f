#pragma once

#include <filesystem>

#include "data/data_file.h"

namespace hearsay::internal {

/// Reads LIBSVM, a table or IDX, gzipped or not, telling them apart by content. Throws InputError.
DataFile read_data_file(const std::filesystem::path& path, const ReadOptions& options);

/// The file's rows with features numbered from 0, given the LIBSVM index (0 or 1) of the first.
Dataset to_dataset(DataFile file, FeatureIndex first_index);

}  // namespace hearsay::internal
