#include "data/table/column_profile.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "data/table/cells.h"
#include "data/text/unicode.h"

namespace hearsay::internal {
namespace {

// A column needs at least this many rows, or distinct values, for its contents to support a guess.
constexpr std::size_t enough_rows = 30;
constexpr std::size_t many_values = 20;

/// Whether a value is a percentage or a sum of money, such as "5%" or "$12.00".
bool is_amount(std::string_view value) {
  const auto has = [value](std::string_view pattern) {
    return value.find(pattern) != std::string_view::npos;
  };
  return value.find_first_of("0123456789") != std::string_view::npos &&
         std::ranges::any_of(std::array{"%", "$", "€", "£", "¥"}, has);
}

bool is_name_of_id(const std::string& name) {
  constexpr std::array<std::string_view, 9> whole{"",   "id",  "idx",      "index",     "key",
                                                  "no", "row", "rownames", "unnamed: 0"};
  const std::string folded = fold_case(name);
  const bool ends_in_id =
      folded.ends_with("id") && name.size() > 2 &&
      (name[name.size() - 2] == 'I' ||
       std::string_view("_-. ").find(name[name.size() - 3]) != std::string_view::npos);
  return std::ranges::count(whole, folded) > 0 || folded.starts_with("id_") || ends_in_id;
}

}  // namespace

ColumnProfile::ColumnProfile(const DataTable& table, std::size_t column)
    : table_(table), column_(column), name_(quote(table.names()[column])) {
  double last = 0;
  for (std::size_t row = 0; row < table.size(); ++row) {
    if (const auto number = table.number(row, column)) {
      if (std::abs(*number) > std::numeric_limits<float>::max() && !first_huge_row_) {
        first_huge_row_ = row;
      }
      is_whole_ = is_whole_ && *number == std::round(*number);
      counts_up_ = counts_up_ && (numbers_ == 0 || *number == last + 1);
      sum_ += last = *number;
      ++numbers_;
    } else if (!is_missing(table.cell(row, column)) && words_++ == 0) {
      first_word_row_ = row;
    }
  }
}

bool ColumnProfile::has_stray_words() const {
  return words_ > 0 && numbers_ > words_ &&
         (words_ == 1 || 20 * words_ <= numbers_ || distinct(many_values).size() == many_values);
}

std::string ColumnProfile::first_word() const {
  return fmt::format("{} on line {}", quote(table_.cell(first_word_row_, column_)),
                     table_.line_of(first_word_row_));
}

bool ColumnProfile::is_numeric_id() const {
  return table_.has_header() && is_name_of_id(table_.names()[column_]) && is_whole_ &&
         numbers_ > 2 && 10 * distinct(numbers_).size() >= 9 * numbers_;
}

Column::Kind ColumnProfile::guess_kind(bool is_kept, Reading& reading) const {
  const auto warn = [&](std::string_view text) {
    reading.warnings.push_back(fmt::format("the column {} {}", name_, text));
  };
  if (is_numeric()) {
    if (!is_kept && is_numeric_id()) {
      warn("looks like an id, and is ignored; list it in data.numbers to use it");
      return Column::Kind::ignored;
    }
    if (counts_up_ && numbers_ >= enough_rows) {
      warn("increases by 1 on every row, like an id; if it is an id, list it in data.ignore");
    }
    return Column::Kind::number;
  }
  const std::size_t filled = numbers_ + words_;
  const auto values = distinct(filled);
  const bool has_evidence = filled >= enough_rows || (filled > 2 && table_.has_header() &&
                                                      is_name_of_id(table_.names()[column_]));
  if (!is_kept && has_evidence && 10 * values.size() >= 7 * filled) {
    warn(
        fmt::format("has {} different values in {} rows, like an id, a date or free text, and is "
                    "ignored; list it in data.categories to use it",
                    values.size(), filled));
    return Column::Kind::ignored;
  }
  const auto has_digit = [](std::string_view value) {
    return value.find_first_of("0123456789") != std::string_view::npos;
  };
  if (numbers_ > 0) {
    warn(
        fmt::format("has both numbers and words, such as {}, and is read as {} categories; list it "
                    "in data.numbers to treat the words as missing values",
                    first_word(), values.size()));
  } else if (std::ranges::all_of(values, is_amount) ||
             (values.size() > many_values && std::ranges::all_of(values, has_digit))) {
    warn(fmt::format("is read as {} categories, though values such as {} may be dates or amounts",
                     values.size(), first_word()));
  }
  return Column::Kind::category;
}

void ColumnProfile::describe(Column& column, Reading& reading) const {
  if (column.kind == Column::Kind::category) {
    column.categories = distinct_cells();
  } else if (column.kind == Column::Kind::number) {
    check_range();
    column.count = numbers_;
    column.mean = sum_ / std::max(1.0, static_cast<double>(numbers_));
    if (words_ > 0) {
      reading.warnings.push_back(fmt::format(
          "the column {} has numbers, but also {}, such as {}; words are treated as missing values",
          name_, counted(words_, "word"), first_word()));
    }
  }
}

void ColumnProfile::check_range() const {
  if (first_huge_row_) {
    table_.fail(*first_huge_row_, column_,
                quote(table_.cell(*first_huge_row_, column_)) + " is not a finite 32-bit number");
  }
}

std::vector<std::string> ColumnProfile::distinct_cells() const {
  const auto values = distinct(table_.size());
  std::vector<std::string> sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  return sorted;
}

std::unordered_set<std::string_view> ColumnProfile::distinct(std::size_t limit) const {
  std::unordered_set<std::string_view> values;
  for (std::size_t row = 0; row < table_.size() && values.size() < limit; ++row) {
    if (const std::string_view cell = table_.cell(row, column_); !is_missing(cell)) {
      values.insert(cell);
    }
  }
  return values;
}

}  // namespace hearsay::internal
