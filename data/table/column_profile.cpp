#include "data/table/column_profile.h"

#include <algorithm>
#include <cmath>

#include "data/cells/categories.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t max_spellings_kept = 8;

void add_number(ColumnProfile& profile, std::size_t row, const Numeral& numeral) {
  const double value = numeral.written;
  if (std::abs(value) > std::numeric_limits<float>::max()) {
    profile.too_large.add(row);
  }
  profile.is_whole = profile.is_whole && value == std::round(value);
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
    profile.units[numeral.unit].add(row);
  }

  const std::string_view text = profile.table->cell(row, profile.column);
  if (std::ranges::all_of(text, [](char digit) { return digit >= '0' && digit <= '9'; })) {
    ++profile.digit_strings;
    profile.digits.add(static_cast<double>(text.size()));
    if (text.size() > 1 && text.front() == '0') {
      profile.zero_padded.add(row);
    }
    if (parse_compact_date(text)) {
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

}  // namespace

Tally operator+(const Tally& left, const Tally& right) {
  if (!left || !right) {
    return left ? left : right;
  }
  return {left.count + right.count, std::min(left.first_row, right.first_row)};
}

void ColumnProfile::add(std::size_t row, const Cell& cell) {
  if (const auto* numeral = std::get_if<Numeral>(&cell)) {
    add_number(*this, row, *numeral);
  } else if (const auto* date = std::get_if<Date>(&cell)) {
    add_date(*this, row, *date);
  } else if (std::holds_alternative<Word>(cell)) {
    words.add(row);
  } else if (std::holds_alternative<Infinity>(cell)) {
    infinities.add(row);
  } else {
    (std::holds_alternative<Missing>(cell) ? missing : placeholders).add(row);
    if (const std::string_view text = table->cell(row, column);
        !text.empty() && missing_spellings.size() < max_spellings_kept) {
      missing_spellings.insert(text);
    }
  }
}

std::unordered_map<std::string_view, std::size_t> ColumnProfile::distinct(std::size_t limit) const {
  std::unordered_map<std::string_view, std::size_t> rows;
  for (std::size_t row = 0; row < table->size() && rows.size() < limit; ++row) {
    if (const std::string_view cell = table->cell(row, column); !table->rules().is_missing(cell)) {
      ++rows[cell];
    }
  }
  return rows;
}

bool ColumnProfile::is_boolean() const {
  constexpr std::size_t max_spellings = 20;
  if (!words || table->rules().version == 1) {
    return false;
  }
  const auto cells = distinct(max_spellings);
  return cells.size() < max_spellings && std::ranges::all_of(cells, [](const auto& entry) {
           return truth_of(entry.first).has_value();
         });
}

}  // namespace hearsay::internal
