#pragma once

#include <cstdint>
#include <vector>

#include "algorithms/graph/network.h"

namespace hearsay::internal {

/// One node's view of the nodes that take rounds together: the job's whole network at first, and
/// after a loss those that can still reach each other.
struct Group {
  bool is_whole = true;  ///< It is the job's own graph, with its weights and delays.
  NodeId members = 1;
  std::vector<NodeId> neighbours;  ///< Ascending.
  std::vector<InEdge> row;         ///< Of the mixing matrix, in the order of `neighbours`.

  // A spanning tree, whose root is node 0 if that is a member.
  NodeId root = 0;
  TreePlace place;
  std::uint32_t height = 0;

  static Group whole(const Network& network, NodeId id) {
    return {true, network.graph().size(), network.graph().neighbours(id), network.mixing().row(id),
            0,    network.place(id),      network.tree_height()};
  }
};

}  // namespace hearsay::internal
