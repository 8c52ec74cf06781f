#include "algorithms/graph/graph.h"

#include <algorithm>

namespace hearsay {

bool Graph::has_edge(NodeId from, NodeId to) const {
  return std::ranges::binary_search(neighbours_[from], to);
}

void Graph::add_edge(NodeId from, NodeId to) {
  if (from != to && !has_edge(from, to)) {
    neighbours_[from].insert(std::ranges::lower_bound(neighbours_[from], to), to);
    neighbours_[to].insert(std::ranges::lower_bound(neighbours_[to], from), from);
  }
}

std::vector<TreePlace> spanning_tree(const Graph& graph) {
  std::vector<TreePlace> tree(graph.size());
  std::vector<NodeId> reached{0};
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const NodeId node = reached[next];
    for (const NodeId neighbour : graph.neighbours(node)) {
      if (neighbour != 0 && !tree[neighbour].parent) {
        tree[neighbour].parent = node;
        tree[node].children.push_back(neighbour);
        reached.push_back(neighbour);
      }
    }
  }
  return tree;
}

}  // namespace hearsay
