#pragma once

#include <array>
#include <cstdint>

#include "net/bytes.h"

namespace hearsay::internal::net {

inline constexpr std::uint16_t protocol_version = 5;

/// One message on a connection. The body is shared, so it is sent and resent without a copy.
struct Frame {
  Bytes head;
  SharedBytes body;  ///< May be null when sent; never when received.

  [[nodiscard]] std::size_t body_size() const { return body ? body->size() : 0; }

  /// Includes the prefix.
  [[nodiscard]] std::size_t size_on_wire() const;
};

struct FrameSizes {
  std::uint32_t head = 0;
  std::uint32_t body = 0;
};

inline constexpr FrameSizes largest_frame{.head = 1U << 20U, .body = 5U << 28U};

/// What precedes every frame: "HSAY", the protocol version (2 bytes) and the two sizes (4 each).
using Prefix = std::array<std::byte, 14>;

Prefix make_prefix(const Frame& frame);

/// Throws WireError for another protocol, another version or a size past `limit`.
FrameSizes parse_prefix(const Prefix& prefix, FrameSizes limit);

}  // namespace hearsay::internal::net
