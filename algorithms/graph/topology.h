#pragma once

#include <cstdint>
#include <optional>

#include "algorithms/graph/graph.h"

namespace hearsay::internal {

enum class Topology { expander, complete, cycle, path, grid, geometric, erdos_renyi, star, tree };

/// A family of graphs, and the one parameter that it reads.
struct Shape {
  Topology topology = Topology::expander;
  NodeId degree = 4;             ///< Of an expander.
  NodeId k = 1;                  ///< How many steps along a cycle, path or grid line an edge spans.
  NodeId branching = 2;          ///< Of a tree.
  std::optional<double> radius;  ///< Of a geometric graph in the unit square.
  std::optional<double> probability;  ///< Of each edge of an Erdos-Renyi graph.
};

/// The same graph on every host for the same arguments. Only a geometric or an Erdos-Renyi graph
/// can be disconnected, if many draws all were. Throws InputError for a graph that cannot be made.
Graph make_graph(const Shape& shape, NodeId nodes, std::uint64_t seed);

}  // namespace hearsay::internal
