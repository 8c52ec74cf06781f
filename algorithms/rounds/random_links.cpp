#include "algorithms/rounds/random_links.h"

#include <algorithm>

namespace hearsay::internal {
namespace {

/// Each neighbour is picked with probability 1 / (1 + the largest degree), and otherwise none is.
bool picks(const NodeSetup& setup, std::uint64_t round, NodeId node, NodeId other) {
  const Graph& graph = setup.network->graph();
  const std::size_t slot = shared_bits(setup.seed, round, node) % (graph.largest_degree() + 1);
  return slot < graph.degree(node) && graph.neighbours(node)[slot] == other;
}

}  // namespace

bool is_link_used(const NodeSetup& setup, LinkChoice links, std::uint64_t round, NodeId neighbour) {
  const Edge edge{std::min(setup.id, neighbour), std::max(setup.id, neighbour)};
  switch (links) {
    case LinkChoice::random_edge: {
      const std::vector<Edge>& edges = setup.network->graph().edges();
      return edges[shared_bits(setup.seed, round, 0) % edges.size()] == edge;
    }
    case LinkChoice::random_neighbour:
      return picks(setup, round, edge.from, edge.to) || picks(setup, round, edge.to, edge.from);
    case LinkChoice::failing: {
      const std::uint64_t coin = std::uint64_t{edge.from} << 32U | edge.to;
      return to_unit_interval(shared_bits(setup.seed, round, coin)) >=
             setup.algorithm.failure_probability;
    }
    default:
      return true;
  }
}

double expected_gap(const NodeSetup& setup) {
  const Graph& graph = setup.network->graph();
  const double gap = setup.network->spectrum().gap();
  const auto choices = static_cast<double>(graph.largest_degree() + 1);
  const auto edges = static_cast<double>(std::max<std::size_t>(graph.edges().size(), 1));
  const double one_edge = gap * choices / (2 * edges);
  switch (setup.algorithm.links) {
    case LinkChoice::random_edge:
      return one_edge;
    case LinkChoice::random_neighbour:
      return gap * (2 * choices - 1) / (choices * choices);
    case LinkChoice::failing:
      return gap * (1 - setup.algorithm.failure_probability);
    case LinkChoice::clocks:
      return std::min(1.0, graph.size() * one_edge);  // Each node ticks once a round.
    case LinkChoice::all:
      break;
  }
  return gap;
}

}  // namespace hearsay::internal
