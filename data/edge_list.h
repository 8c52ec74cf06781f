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
  NodeId nodes = 0;         ///< One more than the highest in an edge.
  NodeId first_number = 0;  ///< What the file calls node 0: 1 if it never mentions 0.
  std::vector<std::string>
      names;  ///< If the file has names: they are numbered as they first occur.
  std::vector<std::string> warnings;

  void serialize(auto& archive) { archive(edges, nodes, first_number); }
};

}  // namespace hearsay::internal
