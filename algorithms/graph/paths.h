#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "algorithms/graph/graph.h"
#include "hearsay/methods/network.h"

// Properties of a graph that are found by breadth-first search.
namespace hearsay::internal {

using methods::TreePlace;

/// The breadth-first tree from node 0. Every node computes the same one from the job alone.
std::vector<TreePlace> spanning_tree(const Graph& graph);

/// The nodes that no path links to node 0, ascending.
std::vector<NodeId> cut_off_nodes(const Graph& graph);

/// Such as "node 3", or "nodes 3, 4, 9 and 120 more".
std::string name_nodes(const std::vector<NodeId>& nodes);

struct Diameter {
  std::uint32_t least = 0;
  std::uint32_t most = 0;
};

/// Of a connected graph. Exact if nodes times edges is at most 10^9; otherwise two bounds.
Diameter diameter_of(const Graph& graph);

}  // namespace hearsay::internal
