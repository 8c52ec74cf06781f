#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "data/text/input_file.h"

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

  /// Adds the lines of every block, which it splits on all cores. `expected_bytes` is their rough
  /// total, or 0.
  void add_blocks(const std::function<std::optional<TextBlock>()>& next_block,
                  std::size_t expected_bytes = 0);

  /// Applies to the lines that are added from now on.
  void set_dialect(Dialect dialect) { dialect_ = dialect; }

  /// Adds cells that are already split, and returns the record's index.
  std::size_t add_record(std::span<const std::string_view> cells, std::size_t line);

  [[nodiscard]] Dialect dialect() const { return dialect_; }
  [[nodiscard]] char delimiter() const { return dialect_.delimiter; }
  [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
  [[nodiscard]] std::size_t line_of(std::size_t record) const { return starts_[record].line; }
  [[nodiscard]] std::size_t width_of(std::size_t record) const {
    return starts_[record + 1].cell - starts_[record].cell;
  }

  /// Returns an empty cell if the record has no such column.
  [[nodiscard, gnu::always_inline]] std::string_view cell(std::size_t record,
                                                          std::size_t column) const {
    if (column >= width_of(record)) {
      return "";
    }
    const std::size_t at = starts_[record].cell + column;
    const std::size_t first = column == 0 ? 0 : ends_[at - 1] + std::size_t{1};
    return {&text_[starts_[record].text + first], ends_[at] - first};
  }

  [[nodiscard]] bool is_empty(std::size_t record) const {
    return starts_[record + 1].text - starts_[record].text == width_of(record);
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
  struct Start {
    std::size_t text = 0;
    std::size_t cell = 0;
    std::size_t line = 0;
  };

  void add_lines(std::string_view text, std::size_t first_line);
  bool add_plain_line(std::string_view line);
  void add_cells(std::string_view line, std::size_t number);
  void append_text(std::string_view text) { text_.insert(text_.end(), text.begin(), text.end()); }
  void reserve_like(const Records& sample, double factor);
  void append(const Records& later);
  bool take_quoted(std::string_view& rest);
  std::string_view take_bare(std::string_view& rest);
  void end_cell();
  void end_record();
  void note_quoted_line(std::string_view line);
  void note_misplaced_quote(bool spans_lines);

  Dialect dialect_;
  std::vector<char> text_;           ///< Each cell, and then one byte that belongs to none.
  std::vector<std::uint32_t> ends_;  ///< Of each cell, from the start of its record's text.
  std::vector<Start> starts_{1};     ///< Of each record, and lastly of the current one.
  std::vector<std::size_t> blank_lines_;
  bool is_in_quotes_ = false;
  bool first_spans_lines_ = false;  ///< Whether the first record has a cell of several lines.
  /// Whether each line of the current record has as many columns as the previous record.
  bool has_only_row_lines_ = false;
  QuoteFaults faults_;
};

}  // namespace hearsay::internal
