#include "data/cells/cell.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "data/text/input_file.h"
#include "data/text/unicode.h"

namespace hearsay::internal {
namespace {

// All in lower case. Version 1 has the first six of the usual spellings.
constexpr auto usual_missing =
    std::to_array<std::string_view>({"?", "na", "n/a", "#n/a", "nan", "null", "\\n", "<na>"});
constexpr std::size_t usual_missing_in_version_1 = 6;
constexpr auto placeholders = std::to_array<std::string_view>(
    {"none", "nil", "nat", "missing", "n.a.", "-nan", ".", "..", "...", "-", "--", "---", "–", "—",
     "0000-00-00", "0000-00-00 00:00:00"});
constexpr auto infinities = std::to_array<std::string_view>({"∞", "+∞", "-∞", "1.#inf", "-1.#inf"});

bool is_among(std::span<const std::string_view> spellings, std::string_view text) {
  return std::ranges::any_of(spellings, [text](std::string_view spelling) {
    return spelling.size() == text.size() &&
           (spelling[0] == text[0] || spelling[0] == (text[0] | ' ')) &&
           spelling == fold_case(text);
  });
}

}  // namespace

bool CellRules::is_missing(std::string_view text) const {
  if (text.empty()) {
    return true;
  }
  if (missing) {
    const std::optional<double> number = plain_number(text);
    return std::ranges::any_of(*missing, [&](const std::string& spelling) {
      return spelling == text || (number && number == plain_number(spelling));
    });
  }
  return text.size() <= 4 &&
         is_among(std::span(usual_missing)
                      .first(version == 1 ? usual_missing_in_version_1 : usual_missing.size()),
                  text);
}

Cell CellRules::parse(std::string_view text, const Notation& notation) const {
  if (is_missing(text)) {
    return Missing();
  }
  if (version == 1) {
    const std::optional<double> number = number_in(notation, text);
    return number ? Cell(Numeral{*number}) : Word();
  }
  if (auto numeral = parse_numeral(text)) {
    return std::isinf(numeral->written) ? Cell(Infinity()) : Cell(std::move(*numeral));
  }
  if (const auto date = parse_date(text)) {
    return *date;
  }
  if (is_among(infinities, text)) {
    return Infinity();
  }
  return !missing && is_among(placeholders, text) ? Cell(Placeholder()) : Word();
}

Cell CellRules::parse(std::string_view text) const {
  Cell cell = parse(text, {.commas = Mark::decimal});
  if (version == 1 && std::holds_alternative<Word>(cell)) {
    cell = parse(text, {});
  }
  return cell;
}

std::string CellRules::name_key(std::string_view name) const {
  return version == 1 ? fold_case(name) : std::string(trim(fold_unicode(name)));
}

}  // namespace hearsay::internal
