#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "data/cells/notation.h"

namespace hearsay::internal {

/// Parses a number as a program writes it, such as -1.5e3 or inf. NaN is not one.
std::optional<double> plain_number(std::string_view text);

/// A number as a person writes it.
struct Numeral {
  double written = 0;  ///< The value, if an unclear mark is a decimal mark.
  Mark commas = Mark::unseen;
  Mark points = Mark::unseen;
  std::string unit{};  ///< A percent sign or a currency.

  /// A percentage is a fraction: 5% is 0.05.
  [[nodiscard]] double value_in(const Notation& notation) const;
};

/// Accepts either decimal mark, thousands separators, a currency or percent sign, and a minus sign
/// before or after the number, or brackets in its place.
std::optional<Numeral> parse_numeral(std::string_view text);

/// The same for version 1 of the reading rules, which knows only the two marks.
std::optional<Numeral> parse_marked_number(std::string_view text);

/// Parses a number under version 1 of the reading rules, where a cell cannot overrule its file.
std::optional<double> number_in(const Notation& notation, std::string_view text);

}  // namespace hearsay::internal
