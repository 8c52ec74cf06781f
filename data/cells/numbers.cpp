#include "data/cells/numbers.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <fast_float/fast_float.h>

#include "data/cells/decimals.h"
#include "data/text/input_file.h"
#include "data/text/unicode.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t max_number_length = 64;

bool has_character(std::string_view text, char character) {
  return text.find(character) != std::string_view::npos;
}

/// Whether `separator` divides the digits into groups, as in 12,345,678. The last group has three
/// digits, and the others have `group`.
bool is_grouped(std::string_view whole, char separator, std::size_t group = 3) {
  whole.remove_prefix(whole.starts_with('-') || whole.starts_with('+') ? 1 : 0);
  for (std::size_t at = 0; at < whole.size(); ++at) {
    const std::size_t from_end = whole.size() - at;
    if ((whole[at] == separator) != (from_end >= 4 && (from_end - 4) % (group + 1) == 0)) {
      return false;
    }
  }
  return whole.size() > 4 && whole.front() != separator && whole.front() != '0';
}

std::optional<double> number_with(std::string_view text, char point, char separator,
                                  std::size_t group = 3) {
  const std::string_view whole = text.substr(0, text.find(point));
  if (text.size() > max_number_length || has_character(text.substr(whole.size()), separator) ||
      (has_character(whole, separator) && !is_grouped(whole, separator, group))) {
    return std::nullopt;
  }
  std::string plain(text);
  std::erase(plain, separator);
  std::ranges::replace(plain, point, '.');
  return plain_number(plain);
}

/// Digits with any separators: spaces, apostrophes as in Switzerland, or lakhs as in India.
std::optional<Numeral> parse_magnitude(std::string_view text) {
  if (auto marked = parse_marked_number(text)) {
    return marked;
  }
  const Mark points = has_character(text, '.') ? Mark::decimal : Mark::unseen;
  if (const auto in_lakhs = number_with(text, '.', ',', 2)) {
    return Numeral{*in_lakhs, Mark::thousands, points};
  }
  const bool has_comma = has_character(text, ',');
  const auto number =
      number_with(text, has_comma ? ',' : '.', has_character(text, ' ') ? ' ' : '\'');
  if (!number) {
    return std::nullopt;
  }
  return Numeral{*number, has_comma ? Mark::decimal : Mark::unseen, points};
}

/// A currency sign, perhaps after its country as in US$, or a common currency's abbreviation.
bool is_currency(std::string_view text) {
  constexpr auto names = std::to_array<std::string_view>(
      {"USD", "EUR", "GBP", "JPY", "CNY", "RMB", "CHF", "CAD", "AUD", "NZD", "INR", "BRL",
       "MXN", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "RUB", "KRW", "HKD", "SGD", "ZAR",
       "TRY", "kr",  "Rs",  "Rs.", "zł",  "Kč",  "Ft",  "円",  "元",  "원"});
  std::string_view sign = text.substr(std::min(
      {text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ"), text.size(), std::size_t{3}}));
  return (!sign.empty() && is_currency_sign(take_character(sign)) && sign.empty()) ||
         std::ranges::count(names, text) > 0;
}

/// The text on one side of the digits, without its signs and brackets, which go to `signs`.
std::string take_unit(std::string_view side, std::string& signs) {
  std::string unit;
  for (const char character : side) {
    (has_character("+-()", character) ? signs : unit) += character;
  }
  return std::string(trim(unit));
}

std::optional<Numeral> parse_with_affixes(std::string_view text) {
  constexpr std::string_view digits = "0123456789";
  std::size_t first = text.find_first_of(digits);
  if (first == std::string_view::npos) {
    // Accountants write zero as a dash after the currency.
    std::string signs;
    std::string unit = has_character(text, '-') ? take_unit(text, signs) : "";
    return signs == "-" && is_currency(unit) ? std::optional(Numeral{.unit = std::move(unit)})
                                             : std::nullopt;
  }
  const std::size_t end = text.find_last_of(digits) + 1;
  const std::string_view lead = text.substr(0, first);
  first -= (lead.ends_with('.') || lead.ends_with(',')) && !is_currency(lead) ? 1U : 0U;

  std::string signs;  // For example, "(#)", where # stands for the digits.
  const std::string before = take_unit(text.substr(0, first), signs);
  signs += '#';
  const std::string after = take_unit(text.substr(end), signs);
  const std::string unit = before + after;
  const bool is_negative = signs == "-#" || signs == "#-" || signs == "(#)";
  // Without a space, letters before digits are more likely a code than a currency.
  const bool is_code = !lead.empty() && lead.back() >= 'A' && lead.back() <= 'z';
  if ((!is_negative && signs != "#" && signs != "+#") || (!before.empty() && !after.empty()) ||
      is_code || (!unit.empty() && unit != "%" && !is_currency(unit))) {
    return std::nullopt;
  }
  std::optional<Numeral> numeral = parse_magnitude(text.substr(first, end - first));
  if (numeral) {
    numeral->written = (is_negative ? -numeral->written : numeral->written) + 0.0;
    numeral->unit = unit;
  }
  return numeral;
}

}  // namespace

std::optional<double> plain_number(std::string_view text) {
  if (const ShortDecimal quick = read_short_decimal(text.begin(), text.end());
      !text.empty() && quick.end == text.end()) {
    return quick.value;
  }
  if (text.starts_with('+') && !text.starts_with("+-")) {
    text.remove_prefix(1);
  }
  double number = 0;
  const auto result = fast_float::from_chars(text.begin(), text.end(), number);
  const bool is_number =
      result.ec == std::errc{} && result.ptr == text.end() && !std::isnan(number);
  return is_number ? std::optional(number + 0.0) : std::nullopt;  // -0 and 0 are one class.
}

double Numeral::value_in(const Notation& notation) const {
  const bool is_in_thousands = (commas == Mark::unclear && notation.commas != Mark::decimal) ||
                               (points == Mark::unclear && notation.points == Mark::thousands);
  const double value = is_in_thousands ? std::round(1000 * written) : written;
  return unit.size() == 1 && unit[0] == '%' ? value / 100 : value;
}

std::optional<Numeral> parse_marked_number(std::string_view text) {
  const auto if_present = [text](char mark, Mark meaning) {
    return has_character(text, mark) ? meaning : Mark::unseen;
  };
  if (const auto plain = plain_number(text)) {
    const bool may_group = text.size() > 4 && text[text.size() - 4] == '.' &&
                           text.find_first_of("eE") == std::string_view::npos &&
                           is_grouped(text, '.');
    return Numeral{*plain, Mark::unseen,
                   may_group ? Mark::unclear : if_present('.', Mark::decimal)};
  }
  if (text.find_first_of(",.") == std::string_view::npos) {
    return std::nullopt;
  }
  const auto with_point = number_with(text, '.', ',');
  if (const auto with_comma = number_with(text, ',', '.')) {
    return Numeral{*with_comma, with_point ? Mark::unclear : if_present(',', Mark::decimal),
                   if_present('.', Mark::thousands)};
  }
  if (with_point) {
    return Numeral{*with_point, Mark::thousands, if_present('.', Mark::decimal)};
  }
  return std::nullopt;
}

std::optional<Numeral> parse_numeral(std::string_view text) {
  if (auto marked = parse_marked_number(text)) {
    return marked;
  }
  if (text.size() > max_number_length) {
    return std::nullopt;
  }
  return is_ascii(text) ? parse_with_affixes(text) : parse_with_affixes(with_ascii_forms(text));
}

std::optional<double> number_in(const Notation& notation, std::string_view text) {
  if (const auto grouped =
          notation.points == Mark::thousands ? number_with(text, ',', '.') : std::nullopt) {
    return grouped;
  }
  if (!has_character(text, ',')) {
    return plain_number(text);
  }
  return notation.commas == Mark::decimal ? number_with(text, ',', '.')
                                          : number_with(text, '.', ',');
}

}  // namespace hearsay::internal
