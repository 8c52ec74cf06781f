#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "algorithms/graph/graph.h"
#include "hearsay/methods/network.h"

namespace hearsay::internal {

enum class WeightRule {
  max_degree,  ///< 1 / (1 + the largest degree)
  metropolis,  ///< 1 / (1 + the larger degree of the edge's two ends)
  lazy,        ///< Half of max_degree.
};

/// A matrix as a job file gives it, row by row.
using Table = std::vector<std::vector<double>>;

using Weights = std::variant<WeightRule, Table>;

using methods::InEdge;

/// The matrix P by which nodes average their neighbours' values, and the delays on its links.
/// A node's own weight is 1 minus the sum of its neighbours' weights.
class Mixing {
 public:
  static constexpr std::uint32_t max_delay = 1000;

  /// `delays` may be empty. Throws InputError, naming the row or the nodes, unless P is
  /// row-stochastic, uses only the graph's edges and leads to consensus.
  Mixing(const Graph& graph, const Weights& weights, const Table& delays);

  /// In the order of the node's neighbours.
  [[nodiscard]] const std::vector<InEdge>& row(NodeId node) const { return rows_[node]; }
  [[nodiscard]] double own_weight(NodeId node) const;

  [[nodiscard]] bool is_symmetric() const { return symmetric_; }
  [[nodiscard]] bool is_doubly_stochastic() const { return doubly_stochastic_; }
  [[nodiscard]] std::uint64_t total_delay() const { return total_delay_; }

 private:
  void apply(const Graph& graph, WeightRule rule);
  void apply(const Graph& graph, const Table& weights);
  void add_delays(const Graph& graph, const Table& delays);

  std::vector<std::vector<InEdge>> rows_;
  bool symmetric_ = true;
  bool doubly_stochastic_ = true;
  std::uint64_t total_delay_ = 0;
};

/// The graph that links two nodes wherever either gives the other weight. Throws InputError.
Graph graph_of(const Table& weights, NodeId nodes);

}  // namespace hearsay::internal
