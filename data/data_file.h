#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "data/dataset.h"
#include "data/reading.h"
#include "hearsay/error.h"

namespace hearsay::internal {

/// Whether a file must have labels, may have them, or is read for a loss that uses none.
enum class Labels { required, optional, unused };
enum class Format { libsvm, csv, vw };
enum class Delimiter { comma, semicolon, tab, bar, space };
/// How a quote is written inside a quoted cell: "" as in RFC 4180, or \". With `none`, no cell is
/// quoted.
enum class Escape { quote, backslash, none };
enum class DecimalMark { point, comma };

/// Thrown when labels are required and the file has none at all.
class MissingLabels : public InputError {
 public:
  using InputError::InputError;
};

inline constexpr std::uint32_t default_word_features = 1U << 16U;

/// The user's settings for reading a table. Anything left unset is guessed. A column is given by
/// its name, or by its number counted from 1.
struct TableOptions {
  std::optional<Format> format;
  std::optional<bool> header;
  std::string label;  ///< If empty, the last column is the label.
  std::vector<std::string> ignore;
  std::vector<std::string> categories;
  std::vector<std::string> numbers;
  std::vector<std::string> dates{};
  std::vector<std::string> words{};
  std::optional<std::uint32_t> word_features{};  ///< For each column in `words`.
  std::vector<std::string> exact{};
  std::optional<std::vector<std::string>> missing{};
  std::optional<Delimiter> delimiter{};
  std::optional<Escape> escape{};
  std::optional<std::size_t> title_lines{};
  std::optional<bool> all_rows{};  ///< Every line that is as wide as the table is a row.
  std::optional<DecimalMark> decimal{};
  std::optional<DateOrder> date_order{};
  // The columns that give each row's weight and offset. Each may be empty.
  std::string weight{};
  std::string offset{};
  std::string exposure{};           ///< Its logarithm is added to the offset.
  std::optional<unsigned> rules{};  ///< The version of CellRules. By default, the latest.
  std::optional<std::uint32_t> hashed_features{};  ///< For Vowpal Wabbit's names.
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
  bool may_be_empty = false;   ///< If set, a file with no rows is not an error.
  std::vector<std::string> keep{};  ///< Columns whose text is wanted in DataFile::kept.

  /// The encoding of the table that this file must match, or null.
  [[nodiscard]] const Encoding* trained() const {
    return like && !(*like)->columns.empty() ? &**like : nullptr;
  }

  /// A file is read by the rules of the table that it must match.
  [[nodiscard]] CellRules rules() const {
    if (const Encoding* other = trained()) {
      return {other->rules.version, table.missing ? table.missing : other->rules.missing};
    }
    return {static_cast<std::uint8_t>(table.rules.value_or(CellRules::latest_version)),
            table.missing};
  }

  /// Whether the rows are to be predicted, so that none may be left out.
  [[nodiscard]] bool needs_every_row() const { return labels == Labels::optional; }
};

struct KeptColumn {
  std::string name;
  std::vector<std::string> cells{};  ///< One for each row.
};

/// A data file with its feature indices as written. One file alone cannot tell whether LIBSVM
/// indices start at 0 or 1, so the caller decides for the whole job and then calls to_dataset().
struct DataFile {
  std::filesystem::path path;
  Dataset as_written;
  std::optional<std::size_t> first_line_with_index_zero;
  Reading reading;
  bool has_indices = false;  ///< True for a LIBSVM or Vowpal Wabbit file.
  std::vector<KeptColumn> kept{};
};

}  // namespace hearsay::internal
