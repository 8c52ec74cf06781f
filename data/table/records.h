#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "data/text/input_file.h"

namespace hearsay::internal {

/// Delimited text split into cells according to RFC 4180. Cells are trimmed, and blank lines are
/// skipped. If the delimiter is ' ', any run of spaces and tabs counts as one delimiter.
class Records {
 public:
  explicit Records(char delimiter) : delimiter_(delimiter) {}

  /// Reads the rest of a text file, detecting the delimiter from its first lines. Throws
  /// InputError.
  static Records read(InputFile& input);

  void add_line(std::string_view line, std::size_t number);

  [[nodiscard]] char delimiter() const { return delimiter_; }
  [[nodiscard]] std::size_t size() const { return lines_.size(); }
  [[nodiscard]] std::size_t line_of(std::size_t record) const { return lines_[record]; }
  [[nodiscard]] std::size_t width_of(std::size_t record) const {
    return firsts_[record + 1] - firsts_[record];
  }

  /// Returns an empty cell if the record has no such column.
  [[nodiscard]] std::string_view cell(std::size_t record, std::size_t column) const {
    const std::size_t at = firsts_[record] + column;
    return column < width_of(record)
               ? std::string_view(text_).substr(starts_[at], starts_[at + 1] - starts_[at])
               : "";
  }

  [[nodiscard]] bool is_empty(std::size_t record) const {
    return starts_[firsts_[record]] == starts_[firsts_[record + 1]];
  }

  /// The most common width among the first records, and the fraction of them that have it.
  struct UsualWidth {
    std::size_t width = 0;
    double share = 0;
  };
  [[nodiscard]] UsualWidth usual_width() const;

 private:
  bool take_quoted(std::string_view& rest);
  void end_cell();
  void end_record();
  void note_quoted_line(std::string_view line);

  char delimiter_;
  std::string text_;
  std::vector<std::size_t> starts_{0};  ///< The offset of each cell in `text_`.
  std::vector<std::size_t> firsts_{0};  ///< The index of each record's first cell.
  std::vector<std::size_t> lines_;
  std::size_t first_line_ = 0;  ///< The line on which the current record began.
  bool is_in_quotes_ = false;
  /// Consecutive lines of the open quoted cell that have as many columns as the previous record.
  int quoted_rows_ = 0;
  std::size_t stray_quote_line_ = 0;
};

}  // namespace hearsay::internal
