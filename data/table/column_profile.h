#pragma once

#include <array>
#include <limits>
#include <map>
#include <optional>
#include <set>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "data/table/data_table.h"

namespace hearsay::internal {

/// Counts some of a column's cells, and remembers the first for messages.
struct Tally {
  std::size_t count = 0;
  std::size_t first_row = 0;

  void add(std::size_t row) { first_row = count++ == 0 ? row : first_row; }
  explicit operator bool() const { return count > 0; }
};

Tally operator+(const Tally& left, const Tally& right);

/// How many cells use a comma, or a point, in each way.
struct MarkCounts {
  std::array<std::size_t, 4> counts{};

  std::size_t& operator[](Mark mark) { return counts.at(static_cast<std::size_t>(mark)); }
  std::size_t operator[](Mark mark) const { return counts.at(static_cast<std::size_t>(mark)); }
};

struct Extent {
  double min = std::numeric_limits<double>::infinity();
  double max = -std::numeric_limits<double>::infinity();

  void add(double value) {
    min = std::min(min, value);
    max = std::max(max, value);
  }
  [[nodiscard]] double length() const { return max - min; }
};

/// What one column of a table holds. It is the evidence for the guesses about that column.
struct alignas(64) ColumnProfile {  // Threads fill neighbouring profiles.
  /// What the dates that need an order are under one of `date_orders`.
  struct UnderOrder {
    Tally invalid;
    Extent days;
  };

  const DataTable* table = nullptr;
  std::size_t column = 0;

  Tally missing{};
  Tally placeholders{};
  Tally infinities{};
  Tally numbers{};
  Tally dates{};
  Tally words{};
  std::set<std::string_view> missing_spellings{};  ///< A few, with those of the placeholders.

  Tally too_large{};  ///< For a 32-bit float.
  bool is_whole = true;
  bool counts_up = true;
  double last_number = 0;
  bool has_unmarked = false;       ///< Some non-zero number has neither a comma nor a point.
  bool has_trailing_zero = false;  ///< In some number with an unclear mark, such as 1.200.
  MarkCounts commas{};
  MarkCounts points{};
  std::map<std::string, Tally> units{};  ///< A few. The empty one counts other non-zero numbers.

  std::size_t digit_strings = 0;  ///< Numbers that are written as digits alone.
  Extent digits{};                ///< Their lengths.
  Tally zero_padded{};
  Tally compact_dates{};  ///< Those that are valid as YYYYMMDD.

  Tally late_short_years{};  ///< Dates whose year of two digits is read as 2040 or later.
  Tally unordered_dates{};
  std::array<UnderOrder, date_orders.size()> orders{};

  // What was parsed is kept, so that reading the column need not parse it again.

  /// A cell that is not a ShortDecimal. Such cells tend to repeat.
  struct Spelling {
    std::string_view text;
    Cell cell;
    std::size_t rows = 0;
  };
  static constexpr std::uint16_t no_spelling = std::numeric_limits<std::uint16_t>::max();
  struct TextHash {
    std::size_t operator()(std::string_view text) const noexcept;
  };

  std::size_t max_spellings = 0;  ///< At most `no_spelling`.
  std::vector<Spelling> spellings{};
  std::unordered_map<std::string_view, std::uint16_t, TextHash> spelling_ids{};
  // Each has an entry for every row, or is empty if none would be of use.
  std::vector<std::uint16_t> row_spellings{};
  /// The number, if the cell is a ShortDecimal that means the same in any notation. Otherwise NaN.
  std::vector<double> row_numbers{};

  /// Parses and counts the cells from row `first` up to `end`. See CellRules::parse() for
  /// `notation`.
  void add_rows(std::size_t first, std::size_t end, const Notation& notation);

  /// The index in `spellings` of a row's cell, or `no_spelling`.
  [[nodiscard]] std::uint16_t spelling_of(std::size_t row) const {
    return row_spellings.empty() ? no_spelling : row_spellings[row];
  }

  [[nodiscard]] const std::string& name() const { return table->names()[column]; }

  /// Describes the first of these cells for a message: for example, "'oops' on line 7".
  [[nodiscard]] std::string first(const Tally& cells) const {
    return table->describe(cells.first_row, column);
  }

  /// Counts the rows of each distinct cell that is not missing. It stops at `limit` distinct cells.
  [[nodiscard]] std::unordered_map<std::string_view, std::size_t> distinct(
      std::size_t limit = std::numeric_limits<std::size_t>::max()) const;

  /// Whether the column has words, and nothing but truth values such as TRUE, no or 1.
  [[nodiscard]] bool is_boolean() const;
};

}  // namespace hearsay::internal
