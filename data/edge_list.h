#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "hearsay/basics.h"

namespace hearsay::internal {

struct Edge {
  NodeId from = 0;
  NodeId to = 0;

  bool operator==(const Edge&) const = default;
  void serialize(auto& archive) { archive(from, to); }
};

/// Edges as a file lists them, with the nodes renumbered from 0.
struct EdgeList {
  std::vector<Edge> edges;
  NodeId nodes = 0;         ///< One more than the highest node id in any edge.
  NodeId first_number = 0;  ///< The file's number for node 0. It is 1 if the file never uses 0.
  /// The nodes' names, if the file uses names. Nodes are numbered in order of first appearance.
  std::vector<std::string> names;
  std::vector<std::string> warnings;

  void serialize(auto& archive) { archive(edges, nodes, first_number); }
};

}  // namespace hearsay::internal
