#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "hearsay/basics.h"

namespace hearsay::methods {

/// The weight and the delay with which a node receives one neighbour's value.
struct InEdge {
  double weight = 0;
  std::uint32_t delay = 0;  ///< In rounds.
};

/// A node's place in a spanning tree.
struct TreePlace {
  std::optional<NodeId> parent;
  std::vector<NodeId> children;  ///< Ascending.
  std::uint32_t depth = 0;
};

/// One node's view of the nodes that take rounds together: the job's whole network at first, and
/// after a loss those that can still reach each other.
struct Group {
  bool is_whole = true;  ///< It is the job's own graph, with its weights and delays.
  NodeId members = 1;
  std::vector<NodeId> neighbours;  ///< Ascending.
  /// Of the mixing matrix, in the order of `neighbours`. The node's own weight is the rest of 1.
  std::vector<InEdge> row;

  // A spanning tree, whose root is node 0 if that is a member.
  NodeId root = 0;
  TreePlace place;
  std::uint32_t height = 0;
};

/// The job's graph and its mixing matrix P. They follow from the job alone, so they are the same on
/// every node, and do not change when nodes are lost.
class Network {
 public:
  Network() = default;
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;
  virtual ~Network() = default;

  [[nodiscard]] virtual NodeId nodes() const = 0;
  /// Ascending. Their number is the node's degree.
  [[nodiscard]] virtual const std::vector<NodeId>& neighbours(NodeId node) const = 0;
  [[nodiscard]] virtual std::size_t largest_degree() const = 0;
  [[nodiscard]] virtual std::size_t edge_count() const = 0;
  /// With the lower id first.
  [[nodiscard]] virtual std::pair<NodeId, NodeId> edge(std::size_t index) const = 0;
  /// Of the breadth-first tree from node 0.
  [[nodiscard]] virtual std::uint32_t tree_height() const = 0;

  [[nodiscard]] virtual bool is_symmetric() const = 0;
  [[nodiscard]] virtual bool is_doubly_stochastic() const = 0;
  /// The sum of network.delays.
  [[nodiscard]] virtual std::uint64_t total_delay() const = 0;

  // On a large graph, each of the rest is slow the first time.

  /// The diameter, or on a very large graph a number that is no smaller.
  [[nodiscard]] virtual std::uint32_t diameter_bound() const = 0;
  /// The second largest magnitude of an eigenvalue of P.
  [[nodiscard]] virtual double second_eigenvalue() const = 0;
  [[nodiscard]] virtual double second_singular_value() const = 0;
  [[nodiscard]] double spectral_gap() const { return 1 - second_eigenvalue(); }
  /// Each node's share of P's stationary distribution. Links with delays hold the rest.
  [[nodiscard]] virtual const std::vector<double>& stationary() const = 0;
  /// n max G_ii, where G is the inverse of I - P + 11'/n. It stands for 1 / gap in the bound of a
  /// random walk. Above 1,000 nodes it is n / gap, which is no smaller for a symmetric P.
  [[nodiscard]] virtual double return_time() const = 0;
  /// Bounds how fast P mixes, with its delays (Tsianos and Rabbat, equation 29).
  [[nodiscard]] virtual double delayed_second_eigenvalue() const = 0;
};

}  // namespace hearsay::methods
