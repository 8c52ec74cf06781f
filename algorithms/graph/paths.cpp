#include "algorithms/graph/paths.h"

#include <algorithm>
#include <limits>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace hearsay::internal {
namespace {

constexpr std::uint32_t unreached = std::numeric_limits<std::uint32_t>::max();

/// Each node's hops from `start`. Calls on_reach(node, from) as each is first reached.
std::vector<std::uint32_t> search_from(const Graph& graph, NodeId start, auto on_reach) {
  std::vector<std::uint32_t> hops(graph.size(), unreached);
  std::vector<NodeId> queue{start};
  hops[start] = 0;
  for (std::size_t next = 0; next < queue.size() && queue.size() < graph.size(); ++next) {
    const NodeId from = queue[next];
    for (const NodeId node : graph.neighbours(from)) {
      if (hops[node] == unreached) {
        hops[node] = hops[from] + 1;
        on_reach(node, from);
        queue.push_back(node);
      }
    }
  }
  return hops;
}

std::vector<std::uint32_t> hops_from(const Graph& graph, NodeId start) {
  return search_from(graph, start, [](NodeId /*node*/, NodeId /*from*/) {});
}

}  // namespace

std::vector<TreePlace> spanning_tree(const Graph& graph) {
  std::vector<TreePlace> tree(graph.size());
  search_from(graph, 0, [&](NodeId node, NodeId parent) {
    tree[node].parent = parent;
    tree[node].depth = tree[parent].depth + 1;
    tree[parent].children.push_back(node);
  });
  return tree;
}

std::vector<NodeId> cut_off_nodes(const Graph& graph) {
  const auto hops = hops_from(graph, 0);
  std::vector<NodeId> nodes;
  for (NodeId node = 0; node < graph.size(); ++node) {
    if (hops[node] == unreached) {
      nodes.push_back(node);
    }
  }
  return nodes;
}

std::string name_nodes(const std::vector<NodeId>& nodes) {
  constexpr std::size_t max_named = 12;
  const auto named = std::span(nodes).first(std::min(nodes.size(), max_named));
  return fmt::format(
      "node{} {}{}", nodes.size() == 1 ? "" : "s", fmt::join(named, ", "),
      nodes.size() > max_named ? fmt::format(" and {} more", nodes.size() - max_named) : "");
}

// A search from any node bounds the diameter between its depth and twice that. The search from the
// furthest node that the first one found is usually the deepest of all.
Diameter diameter_of(const Graph& graph) {
  constexpr std::size_t max_edge_visits = 1'000'000'000;
  const std::size_t searches = max_edge_visits / (graph.edges().size() + 1);
  const bool exact = searches >= graph.size();
  const auto first = hops_from(graph, 0);
  const auto furthest = static_cast<NodeId>(std::ranges::max_element(first) - first.begin());

  Diameter diameter{std::ranges::max(hops_from(graph, furthest)), graph.size() - 1};
  const NodeId stride = exact ? 1 : std::max(1U, graph.size() / 64);
  for (NodeId start = 0; start < graph.size() && diameter.least < diameter.most; start += stride) {
    const std::uint32_t depth = std::ranges::max(hops_from(graph, start));
    diameter = {std::max(diameter.least, depth), std::min(diameter.most, 2 * depth)};
  }
  return {diameter.least, exact ? diameter.least : diameter.most};
}

}  // namespace hearsay::internal
