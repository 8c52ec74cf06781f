#include "actors/gossip/overlay.h"

#include <algorithm>
#include <utility>

#include "data/random.h"

namespace hearsay::internal {
namespace {

/// No two ids have the same position, because the hash is a bijection of its last argument.
std::uint64_t ring_position(std::size_t ring, NodeId id) { return shared_bits(0, ring, id); }

}  // namespace

std::vector<NodeId> overlay_neighbours(NodeId id, std::span<const NodeId> members) {
  std::vector<NodeId> neighbours;
  for (std::size_t ring = 0; ring < overlay_rings; ++ring) {
    // Unsigned distances wrap around, as the ring does.
    const std::uint64_t own = ring_position(ring, id);
    std::pair<std::uint64_t, NodeId> next{~std::uint64_t{0}, id};
    std::pair<std::uint64_t, NodeId> previous{0, id};
    for (const NodeId member : members) {
      if (member != id) {
        const std::pair ahead(ring_position(ring, member) - own, member);
        next = std::min(next, ahead);
        previous = std::max(previous, ahead);
      }
    }
    neighbours.insert(neighbours.end(), {next.second, previous.second});
  }
  std::erase(neighbours, id);
  std::ranges::sort(neighbours);
  neighbours.erase(std::unique(neighbours.begin(), neighbours.end()), neighbours.end());
  return neighbours;
}

Graph overlay_graph(std::span<const NodeId> members) {
  std::vector<Edge> edges;
  for (std::size_t ring = 0; ring < overlay_rings; ++ring) {
    std::vector<std::pair<std::uint64_t, NodeId>> order;
    for (NodeId node = 0; node < members.size(); ++node) {
      order.emplace_back(ring_position(ring, members[node]), node);
    }
    std::ranges::sort(order);
    for (std::size_t at = 0; at < order.size(); ++at) {
      edges.push_back({order[at].second, order[(at + 1) % order.size()].second});
    }
  }
  return {static_cast<NodeId>(members.size()), std::move(edges)};
}

}  // namespace hearsay::internal
