#include "algorithms/graph/graph.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "data/limits.h"
#include "hearsay/error.h"

namespace hearsay::internal {

Graph::Graph(NodeId nodes, std::vector<Edge> edges) : edges_(std::move(edges)), neighbours_(nodes) {
  for (Edge& edge : edges_) {
    edge = {std::min(edge.from, edge.to), std::max(edge.from, edge.to)};
  }
  std::erase_if(edges_, [](Edge edge) { return edge.from == edge.to; });
  std::ranges::sort(edges_, {}, [](Edge edge) { return std::pair(edge.from, edge.to); });
  edges_.erase(std::unique(edges_.begin(), edges_.end()), edges_.end());
  check_edge_count(static_cast<double>(edges_.size()));
  for (const Edge edge : edges_) {
    neighbours_[edge.from].push_back(edge.to);
    neighbours_[edge.to].push_back(edge.from);
    largest_degree_ = std::max({largest_degree_, degree(edge.from), degree(edge.to)});
  }
}

void check_edge_count(double edges) {
  if (edges > limits::edges) {
    throw InputError(
        fmt::format("the graph would have more than the limit of {} edges; choose a "
                    "sparser one, or fewer nodes",
                    limits::edges));
  }
}

std::optional<std::size_t> position_of(NodeId node, std::span<const NodeId> nodes) {
  const auto found = std::ranges::lower_bound(nodes, node);
  if (found == nodes.end() || *found != node) {
    return std::nullopt;
  }
  return found - nodes.begin();
}

}  // namespace hearsay::internal
