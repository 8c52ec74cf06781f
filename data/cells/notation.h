#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace hearsay::internal {

/// What a comma or a point means in a number. In 1,234 it is unclear.
enum class Mark : std::uint8_t { unseen, decimal, thousands, unclear };

enum class DateOrder : std::uint8_t { unseen, dmy, mdy, ymd };

/// How a column writes its numbers or dates. It settles the cells that could be read in two ways.
struct Notation {
  Mark commas = Mark::unseen;
  Mark points = Mark::unseen;
  bool is_assumed = false;  ///< No cell of the column shows that the marks mean this.
  DateOrder date_order = DateOrder::unseen;
  std::string unit{};  ///< A percent sign or a currency, if the column has one.

  bool operator==(const Notation&) const = default;
  void serialize(auto& archive) { archive(commas, points, is_assumed, date_order, unit); }
};

/// Whether numbers in these units cannot be compared. A currency may be left out, but "%" may not.
inline bool are_unlike_units(std::string_view one, std::string_view other) {
  return one != other && (one == "%" || other == "%" || (!one.empty() && !other.empty()));
}

}  // namespace hearsay::internal
