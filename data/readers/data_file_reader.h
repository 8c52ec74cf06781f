#pragma once

#include <filesystem>

#include "data/data_file.h"

namespace hearsay::internal {

/// Reads a LIBSVM, CSV or IDX file, which may be compressed, or a folder or glob of parts. The
/// format is detected from the content. Throws InputError or OutOfMemory.
DataFile read_data_file(const std::filesystem::path& path, const ReadOptions& options);

/// If the file has no labels, reads it again without them. A pipe cannot be read twice, so there
/// the error stands.
DataFile read_with_labels_if_any(const std::filesystem::path& path, ReadOptions options);

/// Returns the file's rows with features numbered from 0. `first_index`, 0 or 1, is the LIBSVM
/// index of the first feature.
Dataset to_dataset(DataFile file, FeatureIndex first_index);

}  // namespace hearsay::internal
