#include "net/handshake.h"

#include <fmt/format.h>

#include "net/codec.h"

namespace hearsay::net {

Frame make_hello(const Identity& own) { return {encode(own), nullptr}; }

Identity parse_hello(const Frame& frame, const Identity& own) {
  const auto peer = decode<Identity>(frame.head);
  if (peer.job != own.job) {
    throw WireError(fmt::format("it belongs to job {:016x}, not {:016x}", peer.job, own.job));
  }
  if (peer.node == own.node) {
    throw WireError(fmt::format("it also claims to be node {}", own.node));
  }
  return peer;
}

}  // namespace hearsay::net
