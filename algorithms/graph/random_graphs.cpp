#include "algorithms/graph/random_graphs.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_set>
#include <utility>

#include <fmt/format.h>

#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

std::uint64_t key_of(Edge edge) {
  return std::uint64_t{std::min(edge.from, edge.to)} << 32U | std::max(edge.from, edge.to);
}

/// Swaps the ends of random pairs of the edges from `first` on, which keeps every degree.
void rewire(std::vector<Edge>& edges, std::size_t first, Random& random) {
  constexpr std::size_t swaps_per_edge = 5;
  std::unordered_set<std::uint64_t> present(edges.size());
  for (const Edge edge : edges) {
    present.insert(key_of(edge));
  }
  const auto is_new = [&](Edge edge) {
    return edge.from != edge.to && !present.contains(key_of(edge));
  };
  const std::size_t loose = edges.size() - first;
  for (std::size_t swap = 0; swap < swaps_per_edge * loose; ++swap) {
    Edge& one = edges[first + swap % loose];
    Edge& other = edges[first + random.below(loose)];
    if (random.below(2) == 0) {
      std::swap(other.from, other.to);
    }
    if (is_new({one.from, other.to}) && is_new({other.from, one.to})) {
      present.erase(key_of(one));
      present.erase(key_of(other));
      std::swap(one.to, other.to);
      present.insert({key_of(one), key_of(other)});
    }
  }
}

}  // namespace

// Starts from a ring in which each node is linked to its nearest, and rewires all but the ring's
// own cycle, which keeps the graph connected.
std::vector<Edge> regular_edges(NodeId nodes, NodeId degree, Random& random) {
  if (nodes % 2 == 1 && degree % 2 == 1) {
    throw InputError(fmt::format(
        "no graph gives {} nodes {} neighbours each: network.nodes or network.degree must be even",
        nodes, degree));
  }
  check_edge_count(nodes / 2.0 * degree);
  std::vector<NodeId> ring(nodes);
  std::iota(ring.begin(), ring.end(), 0);
  random.shuffle(ring);
  std::vector<Edge> edges;
  for (NodeId span = 1; span <= degree / 2; ++span) {
    for (NodeId at = 0; at < nodes; ++at) {
      edges.push_back({ring[at], ring[(at + span) % nodes]});
    }
  }
  for (NodeId at = 0; degree % 2 == 1 && at < nodes / 2; ++at) {
    edges.push_back({ring[at], ring[at + nodes / 2]});
  }
  rewire(edges, nodes, random);
  return edges;
}

std::vector<Edge> geometric_edges(NodeId nodes, double radius, Random& random) {
  struct Place {
    double x;
    double y;
    NodeId node;
  };
  std::vector<Place> places;
  for (NodeId node = 0; node < nodes; ++node) {
    places.push_back({random.uniform(), random.uniform(), node});
  }
  std::ranges::sort(places, {}, &Place::x);
  std::vector<Edge> edges;
  for (auto one = places.begin(); one != places.end(); ++one) {
    for (auto other = one + 1; other != places.end() && other->x - one->x <= radius; ++other) {
      const double across = other->x - one->x;
      const double up = other->y - one->y;
      if (across * across + up * up <= radius * radius) {
        edges.push_back({one->node, other->node});
      }
    }
    check_edge_count(static_cast<double>(edges.size()));
  }
  return edges;
}

// Jumps over the pairs that are not linked, so the time is proportional to the edges.
std::vector<Edge> erdos_renyi_edges(NodeId nodes, double probability, Random& random) {
  const double decay = -std::log1p(-std::min(probability, 1.0));
  const auto skip = [&] { return std::floor(random.exponential() / decay); };
  std::vector<Edge> edges;
  for (NodeId node = 0; node + 1 < nodes; ++node) {
    double other = node + 1 + skip();
    while (other < nodes) {
      edges.push_back({node, static_cast<NodeId>(other)});
      other += 1 + skip();
    }
    check_edge_count(static_cast<double>(edges.size()));
  }
  return edges;
}

}  // namespace hearsay::internal
