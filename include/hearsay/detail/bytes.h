#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <memory>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <vector>

#include "hearsay/error.h"

// Writes and reads arrays of numbers. Nothing in hearsay::detail is for users.

namespace hearsay::detail {

static_assert(std::endian::native == std::endian::little, "the wire format is little-endian");

using Bytes = std::vector<std::byte>;

/// Bytes that several queues may hold without a copy.
using SharedBytes = std::shared_ptr<const Bytes>;

/// Bytes that break the protocol, or a value that may not be sent.
class HEARSAY_API WireError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class HEARSAY_API NotFinite : public WireError {
 public:
  NotFinite() : WireError("a number is not finite") {}
};

/// A type whose bytes are copied as they are.
template <class T>
concept Number = std::is_same_v<T, std::byte> ||
    (std::is_arithmetic_v<T> && !std::is_same_v<T, bool> && !std::is_same_v<T, long double>);

template <Number T>
void require_finite(std::span<const T> numbers) {
  if constexpr (std::is_floating_point_v<T>) {
    // Tests the bits, with no early exit, so that the compiler vectorises it.
    using Bits = std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t>;
    constexpr auto exponent = std::bit_cast<Bits>(std::numeric_limits<T>::infinity());
    Bits found = 0;
    for (const T number : numbers) {
      found |= (std::bit_cast<Bits>(number) & exponent) == exponent ? 1U : 0U;
    }
    if (found != 0) {
      throw NotFinite();
    }
  }
}

class ByteWriter {
 public:
  explicit ByteWriter(Bytes& bytes) : bytes_(bytes) {}

  template <Number T>
  void write(std::span<const T> numbers) {
    require_finite(numbers);
    const auto raw = std::as_bytes(numbers);
    // Leave room for the small fields after a long array, so that they cause no reallocation.
    constexpr std::size_t slack = 128;
    if (bytes_.size() + raw.size() > bytes_.capacity()) {
      bytes_.reserve(2 * bytes_.size() + raw.size() + slack);
    }
    bytes_.insert(bytes_.end(), raw.begin(), raw.end());
  }

 private:
  Bytes& bytes_;
};

class ByteReader {
 public:
  /// With `keeps_shapes`, a matrix that is not empty is read only from one of the same shape.
  explicit ByteReader(std::span<const std::byte> bytes, bool keeps_shapes = false)
      : rest_(bytes), keeps_shapes_(keeps_shapes) {}

  template <Number T>
  void read(std::span<T> numbers) {
    require(numbers.size(), sizeof(T));
    if (!numbers.empty()) {
      std::memcpy(numbers.data(), rest_.data(), numbers.size_bytes());
    }
    rest_ = rest_.subspan(numbers.size_bytes());
    require_finite<T>(numbers);
  }

  /// Call before allocating for `count` items of at least `item_bytes` each.
  void require(std::uint64_t count, std::size_t item_bytes) const {
    if (count > rest_.size() / item_bytes) {
      throw WireError("the message is shorter than it claims");
    }
  }

  void require_end() const {
    if (!at_end()) {
      throw WireError("the message has trailing bytes");
    }
  }

  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  [[nodiscard]] bool keeps_shapes() const { return keeps_shapes_; }

 private:
  std::span<const std::byte> rest_;
  bool keeps_shapes_;
};

}  // namespace hearsay::detail
