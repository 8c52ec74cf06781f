#include "algorithms/graph/topology.h"

#include <algorithm>
#include <cmath>

#include "algorithms/graph/paths.h"
#include "algorithms/graph/random_graphs.h"

namespace hearsay::internal {
namespace {

std::vector<Edge> line_edges(NodeId nodes, NodeId k, bool closed) {
  k = std::min(k, closed ? nodes / 2 : nodes - 1);
  check_edge_count(k * (nodes - (k + 1) / 2.0));
  std::vector<Edge> edges;
  for (NodeId node = 0; node < nodes; ++node) {
    for (NodeId other = node + 1; other <= node + k && (closed || other < nodes); ++other) {
      edges.push_back({node, other % nodes});
    }
  }
  return edges;
}

/// As near to square as can be, filled row by row. It does not wrap around.
std::vector<Edge> grid_edges(NodeId nodes, NodeId k) {
  const auto width = static_cast<NodeId>(std::ceil(std::sqrt(nodes)));
  std::vector<Edge> edges;
  for (NodeId node = 0; node < nodes; ++node) {
    for (NodeId steps = 1; steps <= std::min(k, width); ++steps) {
      if (node % width + steps < width && node + steps < nodes) {
        edges.push_back({node, node + steps});
      }
      if (node + steps * width < nodes) {
        edges.push_back({node, node + steps * width});
      }
    }
    check_edge_count(static_cast<double>(edges.size()));
  }
  return edges;
}

std::vector<Edge> tree_edges(NodeId nodes, NodeId branching) {
  std::vector<Edge> edges;
  for (NodeId node = 1; node < nodes; ++node) {
    edges.push_back({(node - 1) / branching, node});
  }
  return edges;
}

std::vector<Edge> draw_edges(const Shape& shape, NodeId nodes, Random& random) {
  // Random graphs become connected near this density; the defaults are safely past it.
  const double threshold = std::log(nodes) / nodes;
  switch (shape.topology) {
    case Topology::expander:
      return shape.degree + 1 < nodes ? regular_edges(nodes, shape.degree, random)
                                      : line_edges(nodes, nodes, false);
    case Topology::complete:
      return line_edges(nodes, nodes, false);
    case Topology::cycle:
      return line_edges(nodes, shape.k, true);
    case Topology::path:
      return line_edges(nodes, shape.k, false);
    case Topology::grid:
      return grid_edges(nodes, shape.k);
    case Topology::geometric:
      return geometric_edges(nodes, shape.radius.value_or(std::sqrt(threshold)), random);
    case Topology::erdos_renyi:
      return erdos_renyi_edges(nodes, shape.probability.value_or(2 * threshold), random);
    case Topology::star:
      return tree_edges(nodes, nodes);
    case Topology::tree:
      break;
  }
  return tree_edges(nodes, shape.branching);
}

}  // namespace

Graph make_graph(const Shape& shape, NodeId nodes, std::uint64_t seed) {
  Random random(seed, Random::Stream::graph);
  for (NodeId draws_left = std::clamp(500'000 / nodes, 5U, 100U);; --draws_left) {
    Graph graph(nodes, draw_edges(shape, nodes, random));
    if (draws_left == 1 || cut_off_nodes(graph).empty()) {
      return graph;
    }
  }
}

}  // namespace hearsay::internal
