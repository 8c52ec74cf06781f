#pragma once

#include <cstdint>

#include "net/frame.h"

namespace hearsay::net {

using PeerId = std::uint32_t;

/// Who is speaking. It is the first frame that each end of a connection sends.
struct Identity {
  std::uint64_t job = 0;
  PeerId node = 0;
  std::uint64_t incarnation = 0;  ///< Higher each time the node starts.

  void serialize(auto& archive) { archive(job, node, incarnation); }
};

inline constexpr FrameSizes largest_hello{.head = 256, .body = 0};

Frame make_hello(const Identity& own);

/// Throws WireError, naming the difference, unless the frame is from another node of this job.
Identity parse_hello(const Frame& frame, const Identity& own);

}  // namespace hearsay::net
