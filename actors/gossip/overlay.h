#pragma once

#include <span>
#include <vector>

#include "algorithms/graph/graph.h"

namespace hearsay::internal {

// The overlay of an open cluster is the union of a few rings, each of which orders the members by
// its own hash of their ids. Such a graph is connected, and almost surely an expander (Law and
// Siu). It follows from the members alone, and a join or a leave changes only the links beside that
// node.

inline constexpr std::size_t overlay_rings = 3;
inline constexpr std::size_t max_overlay_degree = 2 * overlay_rings;

/// Ascending. `members` may include `id`.
std::vector<NodeId> overlay_neighbours(NodeId id, std::span<const NodeId> members);

/// The same links as a graph, whose node k is `members[k]`.
Graph overlay_graph(std::span<const NodeId> members);

}  // namespace hearsay::internal
