#pragma once

#include <span>
#include <vector>

#include "algorithms/model/matrix.h"
#include "hearsay/detail/archive.h"

namespace hearsay::internal::finish {

/// Sends an array as a bit for each entry, and then the entries that are not zero. A subtree's sums
/// are zero in every feature that its rows lack, which on wide data is most of them.
template <class Array>
struct Compact {
  Array& array;
  bool may_round = false;  ///< To 32 bits, if every entry is within their range.

  void serialize(detail::Writer& writer) const;
  void serialize(detail::Reader& reader) const;
};

extern template struct Compact<Doubles>;
extern template struct Compact<std::vector<double>>;

/// Whether the numbers are finite, and far enough within the range of a float to be added up.
bool fits_32_bits(std::span<const double> numbers);

}  // namespace hearsay::internal::finish
