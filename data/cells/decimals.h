#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace hearsay::internal {

/// A number such as -12.50, which is what nearly every number in a data file looks like.
struct ShortDecimal {
  const char* end = nullptr;  ///< Of its text. Null if the text does not begin with such a number.
  double value = 0;
  std::ptrdiff_t whole_digits = 0;
  std::ptrdiff_t decimals = 0;
};

/// Reads a minus sign, digits, and a point with more digits, up to 15 digits in all. Both the
/// digits and the power of ten are then exact, so their quotient is correctly rounded (Clinger).
[[gnu::always_inline]] inline ShortDecimal read_short_decimal(const char* text, const char* end) {
  static constexpr std::array powers{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                     1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  std::uint64_t digits = 0;
  const auto read_digits = [&] {
    const char* const first = text;
    for (; text != end && static_cast<unsigned char>(*text - '0') < 10; ++text) {
      digits = 10 * digits + static_cast<unsigned char>(*text - '0');
    }
    return text - first;
  };
  const bool is_negative = text != end && *text == '-';
  text += is_negative ? 1 : 0;
  const std::ptrdiff_t whole = read_digits();
  const bool has_point = text != end && *text == '.';
  text += has_point ? 1 : 0;
  const std::ptrdiff_t decimals = has_point ? read_digits() : 0;
  if (whole == 0 || (has_point && decimals == 0) || whole + decimals >= std::ssize(powers)) {
    return {};
  }
  const auto signed_digits = static_cast<std::int64_t>(digits) * (is_negative ? -1 : 1);
  return {text, static_cast<double>(signed_digits) / powers[static_cast<std::size_t>(decimals)],
          whole, decimals};
}

}  // namespace hearsay::internal
