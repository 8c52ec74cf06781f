#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "data/edge_list.h"

namespace hearsay::internal {

/// Keeps an ascending list of the peers that can be reached.
inline void update_partners(std::vector<NodeId>& partners, NodeId peer, PeerNews news) {
  if (news != PeerNews::restarted) {
    std::erase(partners, peer);
  }
  if (news == PeerNews::here) {
    partners.insert(std::ranges::lower_bound(partners, peer), peer);
  }
}

}  // namespace hearsay::internal
