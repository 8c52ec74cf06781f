#include "algorithms/graph/mixing.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string_view>

#include <fmt/format.h>

#include "algorithms/graph/paths.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

// Loose enough to accept 1/3 written as 0.33333.
constexpr double sum_tolerance = 1e-4;

[[noreturn]] void refuse_row(std::string_view key, NodeId row, std::string_view cause) {
  throw InputError(fmt::format("{}: row {} {}", key, row, cause));
}

void check_square(std::string_view key, const Table& table, NodeId nodes) {
  if (table.size() != nodes) {
    throw InputError(
        fmt::format("{} has {} rows, but there are {} nodes", key, table.size(), nodes));
  }
  for (NodeId row = 0; row < nodes; ++row) {
    if (table[row].size() != nodes) {
      refuse_row(key, row,
                 fmt::format("has {} entries, but there are {} nodes", table[row].size(), nodes));
    }
  }
}

void check_weights(const Graph& graph, const Table& weights, NodeId row) {
  for (NodeId column = 0; const double weight : weights[row]) {
    if (weight < 0) {
      refuse_row("network.weights", row,
                 fmt::format("has the negative weight {} in column {}", weight, column));
    }
    if (weight > 0 && column != row && !position_of(column, graph.neighbours(row))) {
      refuse_row("network.weights", row,
                 fmt::format("gives weight to node {}, but no edge links the two", column));
    }
    ++column;
  }
  const double sum = std::accumulate(weights[row].begin(), weights[row].end(), 0.0);
  if (std::abs(sum - 1) > sum_tolerance) {
    refuse_row("network.weights", row, fmt::format("sums to {:.7g}, not to 1", sum));
  }
}

/// The hops from node 0 along the pairs that `follows` accepts; -1 for a node that is never
/// reached.
std::vector<int> directed_hops(std::size_t nodes, auto follows) {
  std::vector<int> hops(nodes, -1);
  std::vector<NodeId> queue{0};
  hops[0] = 0;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (NodeId node = 0; node < nodes; ++node) {
      if (hops[node] < 0 && follows(queue[next], node)) {
        hops[node] = hops[queue[next]] + 1;
        queue.push_back(node);
      }
    }
  }
  return hops;
}

void refuse_unreached(const std::vector<int>& hops, std::string_view direction) {
  std::vector<NodeId> nodes;
  for (NodeId node = 0; node < hops.size(); ++node) {
    if (hops[node] < 0) {
      nodes.push_back(node);
    }
  }
  if (!nodes.empty()) {
    throw InputError(fmt::format("network.weights: no chain of weights carries values {} {}",
                                 direction, name_nodes(nodes)));
  }
}

/// Averaging converges exactly when the chain is irreducible and aperiodic.
void check_converges(const Table& weights) {
  const auto receives_from = [&](NodeId node, NodeId other) { return weights[node][other] > 0; };
  const auto sends_to = [&](NodeId node, NodeId other) { return weights[other][node] > 0; };
  const std::vector<int> hops = directed_hops(weights.size(), receives_from);
  refuse_unreached(hops, "to node 0 from");
  refuse_unreached(directed_hops(weights.size(), sends_to), "from node 0 to");

  int period = 0;
  for (NodeId node = 0; node < weights.size(); ++node) {
    for (NodeId other = 0; other < weights.size(); ++other) {
      period = receives_from(node, other) ? std::gcd(period, hops[node] + 1 - hops[other]) : period;
    }
  }
  if (period != 1) {
    throw InputError(
        fmt::format("network.weights: values would go round every {} rounds and never "
                    "settle; give row 0 some weight in column 0",
                    period));
  }
}

}  // namespace

Mixing::Mixing(const Graph& graph, const Weights& weights, const Table& delays)
    : rows_(graph.size()) {
  std::visit([&](const auto& given) { apply(graph, given); }, weights);
  if (!delays.empty()) {
    add_delays(graph, delays);
  }
}

double Mixing::own_weight(NodeId node) const {
  double rest = 1;
  for (const InEdge& in_edge : rows_[node]) {
    rest -= in_edge.weight;
  }
  return std::max(rest, 0.0);
}

void Mixing::apply(const Graph& graph, WeightRule rule) {
  for (NodeId node = 0; node < graph.size(); ++node) {
    for (const NodeId neighbour : graph.neighbours(node)) {
      const std::size_t degree = rule == WeightRule::metropolis
                                     ? std::max(graph.degree(node), graph.degree(neighbour))
                                     : graph.largest_degree();
      rows_[node].push_back(
          {(rule == WeightRule::lazy ? 0.5 : 1) / static_cast<double>(degree + 1)});
    }
  }
}

void Mixing::apply(const Graph& graph, const Table& weights) {
  check_square("network.weights", weights, graph.size());
  for (NodeId node = 0; node < graph.size(); ++node) {
    check_weights(graph, weights, node);
    double given = weights[node][node];
    for (const NodeId neighbour : graph.neighbours(node)) {
      rows_[node].push_back({weights[node][neighbour]});
      given += weights[neighbour][node];
      symmetric_ =
          symmetric_ && std::abs(weights[node][neighbour] - weights[neighbour][node]) < 1e-9;
    }
    doubly_stochastic_ = doubly_stochastic_ && std::abs(given - 1) <= sum_tolerance;
  }
  check_converges(weights);
}

void Mixing::add_delays(const Graph& graph, const Table& delays) {
  check_square("network.delays", delays, graph.size());
  for (NodeId node = 0; node < graph.size(); ++node) {
    for (NodeId other = 0; const double delay : delays[node]) {
      if (delay < 0 || delay > max_delay || delay != std::floor(delay)) {
        refuse_row("network.delays", node,
                   fmt::format("has {} in column {}; a delay is a whole number from 0 to {}", delay,
                               other, max_delay));
      }
      if (other == node && delay > 0) {
        refuse_row("network.delays", node, "delays the node's own value; the diagonal must be 0");
      }
      // A delay between nodes that give each other no weight has no effect.
      const auto slot = position_of(other++, graph.neighbours(node));
      if (slot && rows_[node][*slot].weight > 0) {
        rows_[node][*slot].delay = static_cast<std::uint32_t>(delay);
        total_delay_ += rows_[node][*slot].delay;
      }
    }
  }
}

Graph graph_of(const Table& weights, NodeId nodes) {
  check_square("network.weights", weights, nodes);
  std::vector<Edge> edges;
  for (NodeId row = 0; row < nodes; ++row) {
    for (NodeId column = 0; column < nodes; ++column) {
      if (weights[row][column] != 0) {
        edges.push_back({row, column});
      }
    }
  }
  return {nodes, std::move(edges)};
}

}  // namespace hearsay::internal
