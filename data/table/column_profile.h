#pragma once

#include <optional>
#include <string_view>
#include <unordered_set>

#include "data/table/data_table.h"

namespace hearsay::internal {

/// Counts the numbers, words and missing values in one column of a table, and guesses its kind.
class ColumnProfile {
 public:
  /// `table` must outlive this object.
  ColumnProfile(const DataTable& table, std::size_t column);

  /// Guesses the column's kind, and warns of any guess that a user might not expect. A column that
  /// looks like an id is ignored unless `is_kept` is set.
  Column::Kind guess_kind(bool is_kept, Reading& reading) const;

  /// Sets a column's categories or mean. Throws InputError for a number that is out of range.
  void describe(Column& column, Reading& reading) const;

  /// Returns the distinct values that are not missing, sorted.
  [[nodiscard]] std::vector<std::string> distinct_cells() const;

  [[nodiscard]] std::size_t numbers() const { return numbers_; }
  [[nodiscard]] std::size_t words() const { return words_; }
  [[nodiscard]] std::size_t missing() const { return table_.size() - numbers_ - words_; }
  [[nodiscard]] std::size_t first_word_row() const { return first_word_row_; }
  /// Whether the column is numeric except for a few words, which are probably mistakes.
  [[nodiscard]] bool has_stray_words() const;

  /// Describes the first word for a message: for example, "'oops' on line 7".
  [[nodiscard]] std::string first_word() const;

  /// Throws InputError if a number is too large for a 32-bit float.
  void check_range() const;

 private:
  [[nodiscard]] bool is_numeric() const { return words_ == 0 || has_stray_words(); }
  [[nodiscard]] bool is_numeric_id() const;
  [[nodiscard]] std::unordered_set<std::string_view> distinct(std::size_t limit) const;

  const DataTable& table_;
  std::size_t column_;
  std::string name_;  ///< The column's name, quoted for messages.
  std::size_t numbers_ = 0;
  std::size_t words_ = 0;
  std::size_t first_word_row_ = 0;
  std::optional<std::size_t> first_huge_row_;
  double sum_ = 0;
  bool is_whole_ = true;
  bool counts_up_ = true;
};

}  // namespace hearsay::internal
