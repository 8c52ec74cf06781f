#include "data/table/cells.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include <fast_float/fast_float.h>

#include "data/text/unicode.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t max_number_length = 64;

std::optional<double> plain_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) {
    text.remove_prefix(1);
  }
  double number = 0;
  const auto result = fast_float::from_chars(text.begin(), text.end(), number);
  const bool is_number =
      result.ec == std::errc{} && result.ptr == text.end() && !std::isnan(number);
  return is_number ? std::optional(number + 0.0) : std::nullopt;  // -0 and 0 are one class.
}

/// Whether `separator` divides the digits into groups of three, as in 12,345,678.
bool is_grouped(std::string_view whole, char separator) {
  whole.remove_prefix(whole.starts_with('-') || whole.starts_with('+') ? 1 : 0);
  for (std::size_t at = 0; at < whole.size(); ++at) {
    if ((whole[at] == separator) != ((whole.size() - at) % 4 == 0)) {
      return false;
    }
  }
  return whole.size() > 4 && whole.front() != separator && whole.front() != '0';
}

std::optional<double> number_with(std::string_view cell, char point, char separator) {
  const std::string_view whole = cell.substr(0, cell.find(point));
  if (cell.size() > max_number_length ||
      cell.find(separator, whole.size()) != std::string_view::npos ||
      (whole.find(separator) != std::string_view::npos && !is_grouped(whole, separator))) {
    return std::nullopt;
  }
  std::string plain(cell);
  std::erase(plain, separator);
  std::ranges::replace(plain, point, '.');
  return plain_number(plain);
}

}  // namespace

bool is_missing(std::string_view cell) {
  constexpr std::array<std::string_view, 6> markers{"?", "na", "n/a", "#n/a", "nan", "null"};
  const bool may_be_marker = cell.size() <= 4 && cell.find_first_of("?#nN") == 0;
  return cell.empty() || (may_be_marker && std::ranges::count(markers, fold_case(cell)) > 0);
}

bool is_word(std::string_view cell) {
  return !is_missing(cell) && !to_number(cell) && !to_number(cell, true);
}

CommaUse comma_use(std::string_view cell) {
  if (cell.find(',') == std::string_view::npos) {
    return CommaUse::none;
  }
  const bool may_group = number_with(cell, '.', ',').has_value();
  if (number_with(cell, ',', '.')) {
    return may_group ? CommaUse::unclear : CommaUse::decimal;
  }
  return may_group ? CommaUse::grouping : CommaUse::none;
}

std::optional<double> to_number(std::string_view cell, bool has_decimal_commas, bool points_group) {
  if (const auto grouped = points_group ? number_with(cell, ',', '.') : std::nullopt) {
    return grouped;
  }
  if (cell.find(',') == std::string_view::npos) {
    return plain_number(cell);
  }
  return has_decimal_commas ? number_with(cell, ',', '.') : number_with(cell, '.', ',');
}

}  // namespace hearsay::internal
