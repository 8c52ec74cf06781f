#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <utility>

#include "algorithms/graph/graph.h"
#include "algorithms/model/matrix.h"

namespace hearsay::internal {

/// A node's estimates of the network-wide means of the quantities that the nodes add to.
struct Estimates {
  Matrix dual;            ///< The sum of the gradients, each times its step size.
  Matrix mean_gradient;   ///< The mean over the nodes of their recent gradients.
  Matrix average;         ///< A running mean of the iterates: the answer.
  double step_sum = 0;    ///< The sum of the step sizes in `dual`.
  double square_sum = 0;  ///< The sum of the gradients' squared norms.
  double turns = 0;       ///< The mean number of turns per node: the job's logical clock.

  static Estimates zeros(Eigen::Index outputs, Eigen::Index columns);

  Estimates& operator+=(const Estimates& other);

  void serialize(auto& archive) {
    archive(dual, mean_gradient, average, step_sum, square_sum, turns);
  }
};

/// Estimates together with their push-sum weight.
struct Mass {
  Estimates estimates;
  std::uint32_t weight = 0;      ///< An integer, so that rounding cannot create or lose weight.
  std::uint64_t generation = 0;  ///< Of the sender's mean gradient; see PushSum.

  void serialize(auto& archive) { archive(estimates, weight, generation); }
};

/// Push-sum averaging by request and reply (push-pull), in which each node keeps its own weight.
///
/// Every node has the same total weight. An exchange has three steps:
///
/// 1. begin_exchange(): a node sets aside half of its free weight, and sends a neighbour its
///    estimates with that weight.
/// 2. average_with(): the neighbour mixes them with its own, and replies with the change to them.
/// 3. complete_exchange(): the first node frees the weight, and applies the change.
///
/// In plain push-sum weight travels one way, so it accumulates at a slow node and is lost with a
/// crashed one. Here such a neighbour blocks only the weight of one request, which the sender can
/// reclaim. Whatever a node adds during an exchange is also added to the part that it set aside, so
/// every addition counts in full.
///
/// Whenever no reply is in flight, the nodes' total_estimates() sum to exactly what they have
/// added.
///
/// The mean gradient must be the mean over the nodes that are present, or the result is permanently
/// biased. So it is averaged in numbered generations. A node that loses a peer starts the next
/// generation from its own gradient, and so does each node that sees the higher number.
/// Only nodes of the same generation average their mean gradients.
///
/// Subtracting what came from the lost peer (flow updating) is not safe. Flows around the graph's
/// cycles grow without bound, and they do not cancel while another neighbour is frozen.
class PushSum {
 public:
  static constexpr std::uint32_t node_weight = 1024;
  static constexpr std::size_t max_pending = 6;

  explicit PushSum(Estimates start)
      : own_gradient_(start.mean_gradient), local_{std::move(start), node_weight} {}

  [[nodiscard]] const Estimates& estimates() const { return local_.estimates; }
  /// The sum of what this node has added to the mean gradient.
  [[nodiscard]] const Matrix& own_gradient() const { return own_gradient_; }
  [[nodiscard]] std::uint64_t generation() const { return generation_; }
  [[nodiscard]] bool awaits_reply_from(NodeId peer) const;

  /// The weighted mean of the free estimates and those set aside for pending requests.
  [[nodiscard]] Estimates total_estimates() const;

  void add(const Estimates& change);

  /// Returns the request to send, or nothing if `max_pending` requests are pending. The peer must
  /// be reachable, and must have answered the previous request.
  std::optional<Mass> begin_exchange(NodeId peer);

  /// Averages with a neighbour's request, and overwrites the request with the reply: the change to
  /// the estimates that it carried. Throws BadMessage.
  void average_with(NodeId peer, Mass& request);

  /// Applies a neighbour's reply. Throws BadMessage.
  void complete_exchange(NodeId peer, Mass reply);

  /// Replaces all estimates but the mean gradient with a request's, for a node that has missed what
  /// the others learned. No request may be pending. Throws BadMessage.
  void adopt(const Mass& request);

  /// Reclaims the weight of a request pending with the peer. A late reply is still applied, once.
  void set_away(NodeId peer, bool away);

  /// For a peer that has restarted, and so lost its state and the messages in flight.
  void forget(NodeId peer);

  /// No request may be pending when it loads. The mean gradient is not saved: it restarts from
  /// zero, as it does on every node.
  void serialize(auto& archive) {
    Estimates& own = local_.estimates;
    archive(own.dual, own.average, own.step_sum, own.square_sum, own.turns);
  }

 private:
  struct Peer {
    std::uint32_t unanswered_weight = 0;  ///< Of the request that it has yet to answer, or 0.
    bool away = false;
  };

  void check(const Mass& mass) const;
  void advance_generation(std::uint64_t generation);
  void reclaim(NodeId peer);
  [[nodiscard]] bool is_weight_conserved() const;

  Matrix own_gradient_;
  std::uint64_t generation_ = 0;
  Mass local_;                      ///< The free weight and its estimates.
  std::map<NodeId, Mass> pending_;  ///< Each request as it was sent, plus what was added since.
  std::map<NodeId, Peer> peers_;
};

}  // namespace hearsay::internal
