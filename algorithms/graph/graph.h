#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace hearsay {

using NodeId = std::uint32_t;

/// Who talks to whom. Edges have no direction.
class Graph {
 public:
  explicit Graph(NodeId nodes) : neighbours_(nodes) {}

  [[nodiscard]] NodeId size() const { return static_cast<NodeId>(neighbours_.size()); }

  /// Ascending.
  [[nodiscard]] const std::vector<NodeId>& neighbours(NodeId node) const {
    return neighbours_[node];
  }

  [[nodiscard]] bool has_edge(NodeId from, NodeId to) const;

  /// Ignores a self-loop or an edge that is already there.
  void add_edge(NodeId from, NodeId to);

 private:
  std::vector<std::vector<NodeId>> neighbours_;
};

/// A node's place in a spanning tree.
struct TreePlace {
  std::optional<NodeId> parent;
  std::vector<NodeId> children;  ///< Ascending.
};

/// The breadth-first tree from node 0. Every node computes the same one from the job alone.
std::vector<TreePlace> spanning_tree(const Graph& graph);

}  // namespace hearsay
