#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "data/edge_list.h"

namespace hearsay {

/// What can become of a peer.
enum class PeerNews : std::uint8_t {
  away,       ///< It cannot be reached. Messages on their way still arrive if it comes back.
  here,       ///< It can be reached: again, or for the first time, around a gap in the graph.
  restarted,  ///< It has lost its state, and with it every message in flight.
};

/// Keeps an ascending list of the peers that can be reached.
inline void update_partners(std::vector<NodeId>& partners, NodeId peer, PeerNews news) {
  if (news != PeerNews::restarted) {
    std::erase(partners, peer);
  }
  if (news == PeerNews::here) {
    partners.insert(std::ranges::lower_bound(partners, peer), peer);
  }
}

}  // namespace hearsay
