#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace hearsay::internal {

struct Dialect {
  char delimiter = ',';  ///< If it is ' ', any run of spaces and tabs counts as one delimiter.
  bool has_backslash_escapes = false;
  bool has_quoting = true;
};

/// Delimited text split into cells according to RFC 4180. Cells are trimmed, and blank lines are
/// skipped.
class Records {
 public:
  /// What suggests that the text is damaged, or is in another dialect.
  struct QuoteFaults {
    std::size_t misplaced =
        0;  ///< Cells with a quote in the middle of unquoted text, or before it.
    std::size_t unclosed_line = 0;  ///< Where a quote is opened that is never properly closed.
    /// Where a valid cell begins whose lines look like rows, as if two stray quotes enclosed them.
    std::size_t enclosed_rows_line = 0;
  };

  explicit Records(Dialect dialect) : dialect_(dialect) {}
  Records(std::string_view text, Dialect dialect, std::size_t first_line = 1);

  void add_line(std::string_view line, std::size_t number);

  /// Adds cells that are already split, and returns the record's index.
  std::size_t add_record(std::span<const std::string_view> cells, std::size_t line);

  [[nodiscard]] Dialect dialect() const { return dialect_; }
  [[nodiscard]] char delimiter() const { return dialect_.delimiter; }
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

  [[nodiscard]] const std::vector<std::size_t>& blank_lines() const { return blank_lines_; }
  [[nodiscard]] QuoteFaults quote_faults() const;

  /// The most common width among the first records, and the fraction of them that have it.
  struct UsualWidth {
    std::size_t width = 0;
    double share = 0;
  };
  [[nodiscard]] UsualWidth usual_width() const;

 private:
  bool take_quoted(std::string_view& rest);
  std::string_view take_bare(std::string_view& rest);
  void end_cell();
  void end_record();
  void note_quoted_line(std::string_view line);
  void note_misplaced_quote(bool spans_lines);

  Dialect dialect_;
  std::string text_;
  std::vector<std::size_t> starts_{0};  ///< The offset of each cell in `text_`.
  std::vector<std::size_t> firsts_{0};  ///< The index of each record's first cell.
  std::vector<std::size_t> lines_;
  std::vector<std::size_t> blank_lines_;
  std::size_t first_line_ = 0;  ///< The line on which the current record began.
  bool is_in_quotes_ = false;
  /// Whether each line of the current record has as many columns as the previous record.
  bool has_only_row_lines_ = false;
  QuoteFaults faults_;
};

}  // namespace hearsay::internal
