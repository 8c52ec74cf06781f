#include "algorithms/finish/compact.h"

#include <algorithm>
#include <bit>
#include <span>

#include "data/limits.h"

namespace hearsay::internal::finish {
namespace {

using Mask = std::uint64_t;
constexpr std::size_t mask_bits = 64;
/// The longest array is a diagonal's two sums for each weight.
constexpr std::uint64_t max_compact_entries = 4 * limits::weights;

template <class Number>
void write_non_zeros(std::span<const double> entries, detail::Writer& writer) {
  std::vector<Mask> masks;
  std::vector<Number> non_zeros(entries.size());
  std::size_t count = 0;
  for (std::size_t first = 0; first < entries.size(); first += mask_bits) {
    Mask mask = 0;
    // Without a branch, because the zeros fall at random.
    for (std::size_t bit = 0; bit < std::min(mask_bits, entries.size() - first); ++bit) {
      non_zeros[count] = static_cast<Number>(entries[first + bit]);
      const auto is_set = static_cast<Mask>(entries[first + bit] != 0);
      mask |= is_set << bit;
      count += is_set;
    }
    masks.push_back(mask);
  }
  non_zeros.resize(count);
  writer(masks, non_zeros);
}

template <class Number>
void read_non_zeros(std::span<const Mask> masks, std::span<double> entries,
                    detail::Reader& reader) {
  const auto non_zeros = detail::read_next<std::vector<Number>>(reader);
  std::size_t count = 0;
  for (std::size_t word = 0; word < masks.size(); ++word) {
    for (Mask mask = masks[word]; mask != 0; mask &= mask - 1) {
      const std::size_t at = word * mask_bits + static_cast<std::size_t>(std::countr_zero(mask));
      if (at >= entries.size() || count == non_zeros.size()) {
        throw detail::WireError("an array's mask does not match its entries");
      }
      entries[at] = non_zeros[count++];
    }
  }
}

std::pair<std::uint32_t, std::uint32_t> shape_of(const Doubles& array) {
  return {array.rows(), array.cols()};
}
std::pair<std::uint32_t, std::uint32_t> shape_of(const std::vector<double>& array) {
  return {1, array.size()};
}

void set_zeros(Doubles& array, std::size_t rows, std::size_t columns) {
  array.setZero(static_cast<Eigen::Index>(rows), static_cast<Eigen::Index>(columns));
}
void set_zeros(std::vector<double>& array, std::size_t rows, std::size_t columns) {
  array.assign(rows * columns, 0);
}

}  // namespace

template <class Array>
void Compact<Array>::serialize(detail::Writer& writer) const {
  const std::span<const double> entries(array.data(), static_cast<std::size_t>(array.size()));
  const bool is_rounded = may_round && fits_32_bits(entries);
  writer(shape_of(array), is_rounded);
  (is_rounded ? write_non_zeros<float> : write_non_zeros<double>)(entries, writer);
}

template <class Array>
void Compact<Array>::serialize(detail::Reader& reader) const {
  const auto [rows, columns] = detail::read_next<decltype(shape_of(array))>(reader);
  const bool is_rounded = detail::read_next<bool>(reader);
  const auto masks = detail::read_next<std::vector<Mask>>(reader);
  const std::uint64_t size = std::uint64_t{rows} * columns;
  if (size > max_compact_entries || masks.size() != (size + mask_bits - 1) / mask_bits) {
    throw detail::WireError("an array's mask does not match its size");
  }
  set_zeros(array, rows, columns);
  (is_rounded ? read_non_zeros<float> : read_non_zeros<double>)(masks, {array.data(), size},
                                                                reader);
}

template struct Compact<Doubles>;
template struct Compact<std::vector<double>>;

bool fits_32_bits(std::span<const double> numbers) {
  // A sum is vectorised, and passes on any NaN. A test of each number is neither.
  return Eigen::ArrayXd::Map(numbers.data(), std::ssize(numbers)).abs().sum() < 1e38;
}

}  // namespace hearsay::internal::finish
