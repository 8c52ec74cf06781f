#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "data/dataset.h"
#include "hearsay/error.h"

namespace hearsay::internal {

enum class Labels { required, optional, unused };
enum class Format { libsvm, csv };

/// Labels are required, and the file has none at all.
class MissingLabels : public InputError {
 public:
  using InputError::InputError;
};

/// What the user says in place of a guess. A column is a name, or a number from 1.
struct TableOptions {
  std::optional<Format> format;
  std::optional<bool> header;
  std::string label;  ///< By default, the last column.
  std::vector<std::string> ignore;
  std::vector<std::string> categories;
  std::vector<std::string> numbers;
};

struct ReadOptions {
  Labels labels = Labels::required;
  TableOptions table;
  bool label_is_number = false;

  /// If set, a table's columns are taken to be these: another shard's, or a model's.
  std::optional<SharedEncoding> like;
  std::size_t like_width = 0;  ///< How many features that has, if it is not of a table.
  bool is_shard = false;       ///< Then a column that `like` lacks is an error.
};

/// What was made of a file, for the user to check.
struct Reading {
  std::string format;  ///< Such as "CSV with semicolons and a header".
  std::vector<std::string> guesses;
  std::vector<std::string> warnings;
};

/// A data file as it was written. Whether LIBSVM indices count from 0 or 1 is not for one file to
/// say: the caller decides for the whole job, then calls to_dataset().
struct DataFile {
  std::filesystem::path path;
  Dataset as_written;
  std::optional<std::size_t> first_line_with_index_zero;
  Reading reading;
  bool has_indices = false;  ///< It is LIBSVM.
};

}  // namespace hearsay::internal
