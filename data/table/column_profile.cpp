#include "data/table/column_profile.h"

#include <algorithm>
#include <cmath>

#include <xxhash.h>

#include "data/cells/categories.h"
#include "data/cells/decimals.h"
#include "data/large_pages.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t max_spellings_kept = 8;

[[gnu::always_inline]] inline void add_number(ColumnProfile& profile, std::size_t row,
                                              std::string_view text, const Numeral& numeral) {
  const double value = numeral.written;
  if (std::abs(value) > std::numeric_limits<float>::max()) {
    profile.too_large.add(row);
  }
  profile.is_whole = profile.is_whole && value == std::floor(value);
  profile.counts_up = profile.counts_up && (!profile.numbers || value == profile.last_number + 1);
  profile.last_number = value;
  profile.numbers.add(row);
  const Mark mark = std::max(numeral.commas, numeral.points);
  profile.has_unmarked = profile.has_unmarked || (mark == Mark::unseen && value != 0);
  profile.has_trailing_zero =
      profile.has_trailing_zero || (mark == Mark::unclear && std::lround(1000 * value) % 10 == 0);
  ++profile.commas[numeral.commas];
  ++profile.points[numeral.points];
  if ((value != 0 || !numeral.unit.empty()) && profile.units.size() < max_spellings_kept) {
    const auto first = profile.units.begin();  // Most columns have just one, so look there first.
    const bool is_first = first != profile.units.end() && first->first == numeral.unit;
    (is_first ? first->second : profile.units[numeral.unit]).add(row);
  }

  if (mark == Mark::unseen &&
      std::ranges::all_of(text, [](char digit) { return digit >= '0' && digit <= '9'; })) {
    ++profile.digit_strings;
    profile.digits.add(static_cast<double>(text.size()));
    if (text.size() > 1 && text.front() == '0') {
      profile.zero_padded.add(row);
    }
    if (text.size() == 8 && parse_compact_date(text)) {
      profile.compact_dates.add(row);
    }
  }
}

void add_date(ColumnProfile& profile, std::size_t row, const Date& date) {
  profile.dates.add(row);
  constexpr double start_of_2040 = 25567;
  if (const auto days = date.days[0] ? date.days[0] : date.days[1];
      date.has_short_year && days >= start_of_2040) {
    profile.late_short_years.add(row);
  }
  if (!date.needs_order) {
    return;
  }
  profile.unordered_dates.add(row);
  for (std::size_t at = 0; ColumnProfile::UnderOrder & order : profile.orders) {
    if (const std::optional<double> days = date.days.at(at++)) {
      order.days.add(*days);
    } else {
      order.invalid.add(row);
    }
  }
}

void add_cell(ColumnProfile& profile, std::size_t row, std::string_view text, const Cell& cell) {
  if (const auto* numeral = std::get_if<Numeral>(&cell)) {
    add_number(profile, row, text, *numeral);
  } else if (const auto* date = std::get_if<Date>(&cell)) {
    add_date(profile, row, *date);
  } else if (std::holds_alternative<Word>(cell)) {
    profile.words.add(row);
  } else if (std::holds_alternative<Infinity>(cell)) {
    profile.infinities.add(row);
  } else {
    (std::holds_alternative<Missing>(cell) ? profile.missing : profile.placeholders).add(row);
    if (!text.empty() && profile.missing_spellings.size() < max_spellings_kept) {
      profile.missing_spellings.insert(text);
    }
  }
}

/// What parse_numeral() gives for this number, whose text is `text`.
Numeral to_numeral(const ShortDecimal& number, std::string_view text) {
  const bool may_group =
      number.decimals == 3 && number.whole_digits <= 3 && text[text[0] == '-' ? 1 : 0] != '0';
  const Mark points = number.decimals > 0 ? Mark::decimal : Mark::unseen;
  return {number.value, Mark::unseen, may_group ? Mark::unclear : points};
}

template <class Item>
void set_for_row(const ColumnProfile& profile, std::size_t row, Item item, Item otherwise,
                 std::vector<Item>& items) {
  if (items.empty()) {
    reserve_in_large_pages(items, profile.table->size());
    items.resize(profile.table->size(), otherwise);
  }
  items[row] = item;
}

void add_spelling(ColumnProfile& profile, std::size_t row, std::string_view text,
                  const Notation& notation) {
  const CellRules& rules = profile.table->rules();
  auto known = profile.spelling_ids.find(text);
  if (known == profile.spelling_ids.end()) {
    if (profile.spellings.size() == profile.max_spellings) {
      add_cell(profile, row, text, rules.parse(text, notation));
      return;
    }
    known = profile.spelling_ids.emplace(text, profile.spellings.size()).first;
    profile.spellings.push_back({text, rules.parse(text, notation)});
  }
  ColumnProfile::Spelling& spelling = profile.spellings[known->second];
  ++spelling.rows;
  add_cell(profile, row, text, spelling.cell);
  set_for_row(profile, row, known->second, ColumnProfile::no_spelling, profile.row_spellings);
}

}  // namespace

std::size_t ColumnProfile::TextHash::operator()(std::string_view text) const noexcept {
  return XXH3_64bits(text.data(), text.size());
}

Tally operator+(const Tally& left, const Tally& right) {
  if (!left || !right) {
    return left ? left : right;
  }
  return {left.count + right.count, std::min(left.first_row, right.first_row)};
}

void ColumnProfile::add_rows(std::size_t first, std::size_t end, const Notation& notation) {
  const bool has_plain_numbers = table->rules().version > 1 && !table->rules().missing;
  for (std::size_t row = first; row < end; ++row) {
    const std::string_view text = table->cell(row, column);
    const ShortDecimal number = read_short_decimal(text.begin(), text.end());
    if (number.end != text.end() || !has_plain_numbers) {
      add_spelling(*this, row, text, notation);
      continue;
    }
    const Numeral numeral = to_numeral(number, text);
    add_number(*this, row, text, numeral);
    if (numeral.points != Mark::unclear) {
      set_for_row(*this, row, number.value, std::nan(""), row_numbers);
    }
  }
}

std::unordered_map<std::string_view, std::size_t> ColumnProfile::distinct(std::size_t limit) const {
  std::unordered_map<std::string_view, std::size_t> rows;
  std::size_t rows_known = 0;
  for (const Spelling& spelling : spellings) {
    rows_known += spelling.rows;
    if (!std::holds_alternative<Missing>(spelling.cell)) {
      rows.emplace(spelling.text, spelling.rows);
    }
  }
  if (rows_known == table->size() && rows.size() < limit) {
    return rows;
  }
  rows.clear();
  for (std::size_t row = 0; row < table->size() && rows.size() < limit; ++row) {
    if (const std::string_view cell = table->cell(row, column); !table->rules().is_missing(cell)) {
      ++rows[cell];
    }
  }
  return rows;
}

bool ColumnProfile::is_boolean() const {
  constexpr std::size_t max_truth_spellings = 20;
  if (!words || table->rules().version == 1) {
    return false;
  }
  const auto cells = distinct(max_truth_spellings);
  return cells.size() < max_truth_spellings && std::ranges::all_of(cells, [](const auto& entry) {
           return truth_of(entry.first).has_value();
         });
}

}  // namespace hearsay::internal
