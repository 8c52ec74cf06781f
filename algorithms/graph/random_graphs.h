#pragma once

#include <vector>

#include "algorithms/graph/graph.h"
#include "data/random.h"

// Each throws InputError for a graph that cannot be made.
namespace hearsay::internal {

/// A connected graph in which every node has `degree` neighbours, from 2 to nodes - 2.
std::vector<Edge> regular_edges(NodeId nodes, NodeId degree, Random& random);

/// Nodes are points in the unit square, linked if they are within `radius`.
std::vector<Edge> geometric_edges(NodeId nodes, double radius, Random& random);

/// Each pair is linked with this probability.
std::vector<Edge> erdos_renyi_edges(NodeId nodes, double probability, Random& random);

}  // namespace hearsay::internal
