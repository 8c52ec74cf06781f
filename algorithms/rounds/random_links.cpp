#include "algorithms/rounds/random_links.h"

#include <algorithm>

namespace hearsay::internal {
namespace {

/// Each neighbour is picked with probability 1 / (1 + the largest degree), and otherwise none is.
bool picks(const methods::Setup& setup, std::uint64_t round, NodeId node, NodeId other) {
  const std::vector<NodeId>& neighbours = setup.network.neighbours(node);
  const std::size_t slot = setup.shared_bits(round, node) % (setup.network.largest_degree() + 1);
  return slot < neighbours.size() && neighbours[slot] == other;
}

}  // namespace

bool is_link_used(const methods::Setup& setup, methods::LinkChoice links, std::uint64_t round,
                  NodeId neighbour) {
  using enum methods::LinkChoice;
  const NodeId low = std::min(setup.id, neighbour);
  const NodeId high = std::max(setup.id, neighbour);
  switch (links) {
    case random_edge:
      return setup.network.edge(setup.shared_bits(round, 0) % setup.network.edge_count()) ==
             std::pair(low, high);
    case random_neighbour:
      return picks(setup, round, low, high) || picks(setup, round, high, low);
    case failing:
      return setup.shared_uniform(round, std::uint64_t{low} << 32U | high) >=
             setup.algorithm.failure_probability;
    default:
      return true;
  }
}

}  // namespace hearsay::internal
