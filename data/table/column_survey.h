#pragma once

#include <optional>
#include <string_view>
#include <unordered_set>

#include "data/table/sheet.h"

namespace hearsay::internal {

/// What one column of a table holds, and what that suggests.
class ColumnSurvey {
 public:
  /// `table` must outlive this object.
  ColumnSurvey(const Sheet& table, std::size_t column);

  /// Warns of whatever a user might not expect. An id is ignored, unless it `is_kept`.
  Column::Kind guess_kind(bool is_kept, Reading& reading) const;

  /// Sets a column's categories or mean. Throws InputError for a number that is out of range.
  void describe(Column& column, Reading& reading) const;

  /// Ascending.
  [[nodiscard]] std::vector<std::string> distinct_cells() const;

  [[nodiscard]] std::size_t numbers() const { return numbers_; }
  [[nodiscard]] std::size_t words() const { return words_; }
  [[nodiscard]] std::size_t gaps() const { return table_.size() - numbers_ - words_; }
  [[nodiscard]] std::size_t first_word_row() const { return first_word_row_; }
  [[nodiscard]] bool has_stray_words() const;

  /// Such as "'oops' on line 7".
  [[nodiscard]] std::string first_word() const;

  /// Throws InputError for a number that 32 bits cannot hold.
  void check_range() const;

 private:
  [[nodiscard]] bool is_numeric() const { return words_ == 0 || has_stray_words(); }
  [[nodiscard]] bool is_numeric_id() const;
  [[nodiscard]] std::unordered_set<std::string_view> distinct(std::size_t most) const;

  const Sheet& table_;
  std::size_t column_;
  std::string name_;  ///< In quotes.
  std::size_t numbers_ = 0;
  std::size_t words_ = 0;
  std::size_t first_word_row_ = 0;
  std::optional<std::size_t> first_huge_row_;
  double sum_ = 0;
  bool is_whole_ = true;
  bool counts_up_ = true;
};

}  // namespace hearsay::internal
