#include "net/frame.h"

#include <cstring>

#include <fmt/format.h>

namespace hearsay::internal::net {
namespace {

constexpr std::array<char, 4> magic{'H', 'S', 'A', 'Y'};
constexpr std::size_t version_at = 4;
constexpr std::size_t sizes_at = 6;

}  // namespace

std::size_t Frame::size_on_wire() const { return sizeof(Prefix) + head.size() + body_size(); }

Prefix make_prefix(const Frame& frame) {
  const FrameSizes sizes{static_cast<std::uint32_t>(frame.head.size()),
                         static_cast<std::uint32_t>(frame.body_size())};
  Prefix prefix{};
  std::memcpy(prefix.data(), magic.data(), magic.size());
  std::memcpy(&prefix[version_at], &protocol_version, sizeof protocol_version);
  std::memcpy(&prefix[sizes_at], &sizes, sizeof sizes);
  return prefix;
}

FrameSizes parse_prefix(const Prefix& prefix, FrameSizes limit) {
  if (std::memcmp(prefix.data(), magic.data(), magic.size()) != 0) {
    throw WireError("it does not speak Hearsay's protocol");
  }
  std::uint16_t version = 0;
  std::memcpy(&version, &prefix[version_at], sizeof version);
  if (version != protocol_version) {
    throw WireError(fmt::format("it speaks protocol version {}, and this node speaks {}", version,
                                protocol_version));
  }
  FrameSizes sizes;
  std::memcpy(&sizes.head, &prefix[sizes_at], sizeof sizes.head);
  std::memcpy(&sizes.body, &prefix[sizes_at + sizeof sizes.head], sizeof sizes.body);
  if (sizes.head > limit.head || sizes.body > limit.body) {
    throw WireError(fmt::format("a frame of {} + {} bytes is past the limit of {} + {}", sizes.head,
                                sizes.body, limit.head, limit.body));
  }
  return sizes;
}

}  // namespace hearsay::internal::net
