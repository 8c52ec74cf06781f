#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>

#include "data/dataset.h"

namespace hearsay {

enum class Labels { required, optional };

/// A data file as it was written. Whether LIBSVM indices count from 0 or 1 is not for one file to
/// say: the caller decides for the whole job, then calls to_dataset().
struct DataFile {
  std::filesystem::path path;
  Dataset as_written;
  std::optional<std::size_t> first_line_with_index_zero;
};

/// Reads LIBSVM or IDX, gzipped or not, telling them apart by content. Throws InputError.
DataFile read_data_file(const std::filesystem::path& path, Labels labels);

/// The file's rows with features numbered from 0, given the index (0 or 1) of the first.
Dataset to_dataset(DataFile file, FeatureIndex first_index);

}  // namespace hearsay
