#include "data/table/header.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "data/table/cells.h"
#include "data/text/unicode.h"

namespace hearsay::internal {
namespace {

/// How the top cell of a column compares with those below it.
struct TopCell {
  TopCell(const Records& records, std::size_t top, std::size_t column)
      : text(records.cell(top, column)), number(to_number(text, true)) {
    constexpr std::size_t max_sampled = 5000;
    const std::size_t stride = 1 + records.size() / max_sampled;
    std::set<std::string_view> words;
    std::size_t word_cells = 0;
    std::vector<double> numbers;
    for (std::size_t record = top + 1; record < records.size();
         record += record < top + 100 ? 1 : stride) {
      const std::string_view cell = records.cell(record, column);
      if (is_word(cell)) {
        words.insert(cell);
        ++word_cells;
      } else if (!is_missing(cell)) {
        numbers.push_back(to_number(cell, true).value_or(0));
      }
    }
    is_over_numbers = !numbers.empty() && numbers.size() >= word_cells;
    recurs = !is_over_numbers && words.contains(text);
    is_unlike_classes =
        !is_over_numbers && !recurs && word_cells >= 10 && word_cells > 4 * words.size();
    if (number && numbers.size() >= 5) {
      const auto range = std::ranges::minmax(numbers);
      const auto fractions =
          std::ranges::count_if(numbers, [](double below) { return below != std::round(below); });
      is_unlike_numbers = *number < range.min || *number > range.max ||
                          (*number == std::round(*number) && 2 * fractions > std::ssize(numbers));
    }
  }

  [[nodiscard]] bool is_word_over_numbers() const { return is_over_numbers && is_word(text); }

  std::string_view text;
  std::optional<double> number;
  bool is_over_numbers = false;    ///< The cells below are mostly numbers.
  bool recurs = false;             ///< The same word appears again below.
  bool is_unlike_classes = false;  ///< The column repeats a few words, and this is not one of them.
  /// This number is outside the range of those below, or is an integer above fractions.
  bool is_unlike_numbers = false;
};

std::vector<TopCell> top_cells(const Records& records, std::size_t record, std::size_t width) {
  std::vector<TopCell> cells;
  while (cells.size() < width) {
    cells.emplace_back(records, record, cells.size());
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

bool is_named_by(const Records& records, std::size_t record, std::size_t width,
                 const ReadOptions& options) {
  std::set<std::string> known{fold_case(options.table.label)};
  if (options.like && (*options.like)->has_header) {
    for (const Column& column : (*options.like)->columns) {
      known.insert(fold_case(column.name));
    }
  }
  std::size_t matches = 0;
  for (std::size_t column = 0; column < width; ++column) {
    const std::string_view text = records.cell(record, column);
    matches += !text.empty() && known.contains(fold_case(text)) && (options.like || is_word(text))
                   ? 1U
                   : 0U;
  }
  return options.like ? matches > 0 && 2 * matches >= std::min(width, known.size() - 1) &&
                            (*options.like)->has_header
                      : matches > 0;
}

}  // namespace

bool looks_like_header(const Records& records, std::size_t record, std::size_t width,
                       const ReadOptions& options) {
  const std::vector<TopCell> cells = top_cells(records, record, width);
  const auto count = [&](auto test) { return std::ranges::count_if(cells, test); };
  const auto numbers = count([](const TopCell& cell) { return cell.number.has_value(); });
  const auto recurring = count(&TopCell::recurs);
  if (is_named_by(records, record, width, options) || (recurring == 0 && is_series(cells))) {
    return true;
  }
  // A data row may contain a stray word, but its other cells then resemble the rows below.
  const bool is_like_training = options.like && !(*options.like)->columns.empty();
  if (const auto words = count(&TopCell::is_word_over_numbers); words > 0) {
    const auto usual_numbers =
        count([](const TopCell& cell) { return cell.number && !cell.is_unlike_numbers; });
    return is_like_training ? numbers == 0 : usual_numbers + recurring < 2 * words;
  }
  return !is_like_training && recurring == 0 &&
         (numbers == 0 || count(&TopCell::is_unlike_classes) > 0);
}

bool has_words_for_numbers(const Records& records, std::size_t record, std::size_t width) {
  const std::vector<TopCell> cells = top_cells(records, record, width);
  return std::ranges::any_of(cells, &TopCell::is_word_over_numbers) &&
         std::ranges::none_of(cells,
                              [](const TopCell& cell) { return cell.number || cell.recurs; });
}

}  // namespace hearsay::internal
