#include "algorithms/graph/network.h"

#include <algorithm>
#include <utility>

#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

Graph if_connected(Graph graph) {
  if (const auto cut_off = cut_off_nodes(graph); !cut_off.empty()) {
    throw InputError("the graph is not connected: no path leads from node 0 to " +
                     name_nodes(cut_off));
  }
  return graph;
}

}  // namespace

Network::Network(Graph graph, const Weights& weights, const Table& delays)
    : graph_(if_connected(std::move(graph))),
      mixing_(graph_, weights, delays),
      tree_(spanning_tree(graph_)),
      tree_height_(std::ranges::max_element(tree_, {}, &TreePlace::depth)->depth) {}

Group Network::whole_group(NodeId node) const {
  return {true, nodes(), neighbours(node), mixing_.row(node), 0, place(node), tree_height_};
}

const std::vector<NodeId>& Network::neighbours(NodeId node) const {
  return node < nodes() ? graph_.neighbours(node)
                        : throw std::out_of_range("there is no node " + std::to_string(node));
}

std::pair<NodeId, NodeId> Network::edge(std::size_t index) const {
  const Edge found = graph_.edges().at(index);
  return {found.from, found.to};
}

const Diameter& Network::diameter() const {
  return diameter_.get([this] { return diameter_of(graph_); });
}

const Spectrum& Network::spectrum() const {
  return spectrum_.get([this] { return spectrum_of(graph_, mixing_); });
}

const std::vector<double>& Network::stationary() const {
  return stationary_.get([this] { return stationary_distribution(graph_, mixing_); });
}

double Network::return_time() const {
  constexpr NodeId max_nodes_inverted = 1000;
  return return_time_.get([this] {
    return nodes() <= max_nodes_inverted ? return_time_of(graph_, mixing_)
                                         : nodes() / spectral_gap();
  });
}

double Network::delayed_second_eigenvalue() const {
  return delayed_second_eigenvalue_.get(
      [this] { return hearsay::internal::delayed_second_eigenvalue(graph_, mixing_); });
}

}  // namespace hearsay::internal
