#include "data/guess/header.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace hearsay::internal {
namespace {

/// How the top cell of a column compares with those below it.
struct TopCell {
  TopCell(const Records& records, std::size_t top, std::size_t column, const CellRules& rules)
      : text(records.cell(top, column)) {
    constexpr std::size_t max_sampled = 5000;
    const std::size_t stride = 1 + records.size() / max_sampled;
    std::set<std::string_view> words;
    std::size_t word_cells = 0;
    std::size_t dates = 0;
    std::vector<double> numbers;
    for (std::size_t record = top + 1; record < records.size();
         record += record < top + 100 ? 1 : stride) {
      const Cell cell = rules.parse(records.cell(record, column));
      if (const auto* numeral = std::get_if<Numeral>(&cell)) {
        numbers.push_back(numeral->written);
      } else if (std::holds_alternative<Date>(cell)) {
        ++dates;
      } else if (std::holds_alternative<Word>(cell)) {
        words.insert(records.cell(record, column));
        ++word_cells;
      }
    }
    const Cell cell = rules.parse(text);
    const bool is_date = std::holds_alternative<Date>(cell);
    const bool is_over_numbers = numbers.size() + dates > 0 && numbers.size() + dates >= word_cells;
    recurs = is_date ? dates > 0 : !is_over_numbers && words.contains(text);
    is_word_over_numbers =
        is_over_numbers && !recurs && (is_date || std::holds_alternative<Word>(cell));
    is_unlike_classes =
        !is_over_numbers && !recurs && word_cells >= 10 && word_cells > 4 * words.size();
    if (const auto* numeral = std::get_if<Numeral>(&cell)) {
      number = numeral->written;
      compare(numeral->written, numbers, rules.version);
    }
  }

  void compare(double top, const std::vector<double>& below, unsigned version) {
    if (below.size() < 5) {
      return;
    }
    const auto range = std::ranges::minmax(below);
    const auto fractions =
        std::ranges::count_if(below, [](double value) { return value != std::round(value); });
    const bool is_whole_over_fractions =
        top == std::round(top) && 2 * fractions > std::ssize(below);
    is_unlike_numbers = top < range.min || top > range.max || is_whole_over_fractions;
    // The first row of a sorted file is just outside the range of the rest, and fits all the same.
    const double margin = range.max - range.min;
    fits_numbers = version > 1 && top >= range.min - margin && top <= range.max + margin &&
                   (!is_whole_over_fractions || text.find_first_of(".,") != std::string_view::npos);
  }

  std::string_view text;
  std::optional<double> number;
  bool is_word_over_numbers = false;  ///< The cells below are mostly numbers or dates.
  bool recurs = false;             ///< The same word appears again below, or this is one more date.
  bool is_unlike_classes = false;  ///< The column repeats a few words, and this is not one of them.
  /// This number is outside the range of those below, or is an integer above fractions.
  bool is_unlike_numbers = false;
  bool fits_numbers = false;  ///< This number could well be one of those below.
};

std::vector<TopCell> top_cells(const Records& records, std::size_t record, std::size_t width,
                               const CellRules& rules) {
  std::vector<TopCell> cells;
  while (cells.size() < width) {
    cells.emplace_back(records, record, cells.size(), rules);
  }
  return cells;
}

/// Whether the numbers in a record are evenly spaced column names: years, wavelengths, or the
/// positions that pandas writes for unnamed columns.
bool is_series(const std::vector<TopCell>& cells) {
  std::vector<double> numbers;
  bool is_unlike = true;
  for (const TopCell& cell : cells) {
    if (cell.number) {
      numbers.push_back(*cell.number);
      is_unlike = is_unlike && cell.is_unlike_numbers;
    }
  }
  const auto is_uneven = [&](double one, double next) {
    return next - one != numbers[1] - numbers[0] || next <= one;
  };
  const bool counts_from_zero = numbers.size() > 3 && numbers[0] == 0 && numbers[1] == 1;
  return numbers.size() > 2 && std::ranges::adjacent_find(numbers, is_uneven) == numbers.end() &&
         (is_unlike || counts_from_zero);
}

/// Whether a record's few numbers are the positions of their columns, or years in a row.
bool has_positions_or_years(const std::vector<TopCell>& cells) {
  std::vector<double> leads;  // Of each number over its position.
  for (double position = 0; const TopCell& cell : cells) {
    if (cell.number) {
      leads.push_back(*cell.number - position);
    }
    ++position;
  }
  return leads.size() > 1 && std::ranges::count(leads, leads[0]) == std::ssize(leads) &&
         (leads[0] == 0 || (leads[0] > 1890 && leads[0] < 2100));
}

bool is_named_by(const Records& records, std::size_t record, std::size_t width,
                 const ReadOptions& options) {
  const CellRules rules = options.rules();
  std::set<std::string> known{rules.name_key(options.table.label)};
  if (options.like && (*options.like)->has_header) {
    for (const Column& column : (*options.like)->columns) {
      known.insert(rules.name_key(column.name));
    }
  }
  std::size_t matches = 0;
  for (std::size_t column = 0; column < width; ++column) {
    const std::string_view text = records.cell(record, column);
    matches += !text.empty() && known.contains(rules.name_key(text)) &&
                       (options.like || rules.is_word(text))
                   ? 1U
                   : 0U;
  }
  return options.like ? matches > 0 && 2 * matches >= std::min(width, known.size() - 1) &&
                            (*options.like)->has_header
                      : matches > 0;
}

}  // namespace

HeaderGuess guess_header(const Records& records, std::size_t record, std::size_t width,
                         const ReadOptions& options) {
  const std::vector<TopCell> cells = top_cells(records, record, width, options.rules());
  const auto count = [&](auto test) { return std::ranges::count_if(cells, test); };
  const auto numbers = count([](const TopCell& cell) { return cell.number.has_value(); });
  const auto recurring = count(&TopCell::recurs);
  if (is_named_by(records, record, width, options) || (recurring == 0 && is_series(cells))) {
    return {true};
  }
  const auto words = count(&TopCell::is_word_over_numbers);
  if (options.trained() != nullptr) {
    const bool has_other_names = options.rules().version > 1 && options.trained()->has_header &&
                                 recurring == 0 && count(&TopCell::is_unlike_classes) > 1;
    return {(words > 0 || has_other_names) && numbers == 0};
  }
  // A data row may contain a stray or rare word, but its other cells then resemble the rows below.
  const auto usual_numbers =
      count([](const TopCell& cell) { return cell.number && !cell.is_unlike_numbers; });
  const bool has_names =
      words > 0 ? usual_numbers + recurring < 2 * words
                : recurring == 0 && (numbers == 0 || count(&TopCell::is_unlike_classes) > 0);
  const bool has_data =
      words <= 1 && 2 * count(&TopCell::fits_numbers) > numbers && !has_positions_or_years(cells);
  return {has_names && !has_data, has_names && has_data};
}

bool has_only_units(const Records& records, std::size_t record, std::size_t width,
                    const CellRules& rules) {
  std::set<std::string_view> units;
  for (const TopCell& cell : top_cells(records, record, width, rules)) {
    if (cell.is_word_over_numbers) {
      units.insert(cell.text);
    } else if (rules.is_word(cell.text)) {
      return false;
    }
  }
  return units.size() > 1;
}

bool has_words_for_numbers(const Records& records, std::size_t record, std::size_t width,
                           const CellRules& rules) {
  const std::vector<TopCell> cells = top_cells(records, record, width, rules);
  return std::ranges::any_of(cells, &TopCell::is_word_over_numbers) &&
         std::ranges::none_of(cells,
                              [](const TopCell& cell) { return cell.number || cell.recurs; });
}

}  // namespace hearsay::internal
