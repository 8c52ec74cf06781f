#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "data/cells/notation.h"

namespace hearsay::internal {

inline constexpr std::array date_orders{DateOrder::dmy, DateOrder::mdy, DateOrder::ymd};

/// A date or a timestamp, as days since 1970-01-01 00:00 UTC. A time without a zone is taken as
/// UTC.
struct Date {
  /// The value under each of `date_orders`, or nothing if that order gives no valid date.
  std::array<std::optional<double>, date_orders.size()> days{};
  bool needs_order = false;  ///< If not set, the first value holds unless the user gives an order.
  bool has_short_year = false;

  [[nodiscard]] std::optional<double> days_in(DateOrder order) const;
};

/// Accepts forms such as 2024-01-31, 31/1/24, "Jan 31, 2024" and 2024-01, and a time after them.
std::optional<Date> parse_date(std::string_view text);

/// Parses YYYYMMDD from 1800 to 2199, which parse_date() leaves out because it is also a number.
std::optional<Date> parse_compact_date(std::string_view text);

}  // namespace hearsay::internal
