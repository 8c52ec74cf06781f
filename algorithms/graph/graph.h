#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "data/edge_list.h"

namespace hearsay::internal {

/// The undirected graph of links between nodes.
class Graph {
 public:
  /// Ignores self-loops and repeats. Throws InputError past the limit on edges.
  Graph(NodeId nodes, std::vector<Edge> edges);

  [[nodiscard]] NodeId size() const { return static_cast<NodeId>(neighbours_.size()); }

  /// Each edge once, with the lower id first.
  [[nodiscard]] const std::vector<Edge>& edges() const { return edges_; }

  /// Ascending.
  [[nodiscard]] const std::vector<NodeId>& neighbours(NodeId node) const {
    return neighbours_[node];
  }

  [[nodiscard]] std::size_t degree(NodeId node) const { return neighbours_[node].size(); }
  [[nodiscard]] std::size_t largest_degree() const { return largest_degree_; }

 private:
  std::vector<Edge> edges_;
  std::vector<std::vector<NodeId>> neighbours_;
  std::size_t largest_degree_ = 0;
};

/// Throws InputError if a graph with this many edges is past the limit.
void check_edge_count(double edges);

/// The index of `node` in the ascending list `nodes`, if it is there.
std::optional<std::size_t> position_of(NodeId node, std::span<const NodeId> nodes);

}  // namespace hearsay::internal
