#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "data/dataset.h"
#include "hearsay/error.h"

namespace hearsay::internal {

/// Whether a file must have labels, may have them, or is read for a loss that uses none.
enum class Labels { required, optional, unused };
enum class Format { libsvm, csv };

/// Thrown when labels are required and the file has none at all.
class MissingLabels : public InputError {
 public:
  using InputError::InputError;
};

/// The user's settings for reading a table. Anything left unset is guessed. A column is given by
/// its name, or by its number counted from 1.
struct TableOptions {
  std::optional<Format> format;
  std::optional<bool> header;
  std::string label;  ///< If empty, the last column is the label.
  std::vector<std::string> ignore;
  std::vector<std::string> categories;
  std::vector<std::string> numbers;
};

struct ReadOptions {
  Labels labels = Labels::required;
  TableOptions table;
  bool label_is_number = false;  ///< Set if the loss needs numeric labels.

  /// If set, the table's columns must match this encoding, which comes from another shard or a
  /// model.
  std::optional<SharedEncoding> like;
  std::size_t like_width = 0;  ///< The number of features, if `like` does not describe a table.
  bool is_shard = false;       ///< If set, a column that `like` lacks is an error, not a warning.
};

/// How a file was interpreted, for the user to check.
struct Reading {
  std::string format;  ///< For example, "CSV with semicolons and a header".
  std::vector<std::string> guesses;
  std::vector<std::string> warnings;
};

/// A data file with its feature indices as written. One file alone cannot tell whether LIBSVM
/// indices start at 0 or 1, so the caller decides for the whole job and then calls to_dataset().
struct DataFile {
  std::filesystem::path path;
  Dataset as_written;
  std::optional<std::size_t> first_line_with_index_zero;
  Reading reading;
  bool has_indices = false;  ///< True for a LIBSVM file.
};

}  // namespace hearsay::internal
