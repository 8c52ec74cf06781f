#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <utility>

#include "algorithms/graph/graph.h"
#include "algorithms/model/matrix.h"

namespace hearsay::internal {

/// A node's view of the mean of what all nodes have added.
struct Estimates {
  Matrix dual;            ///< The gradients so far, each weighted by its step size.
  Matrix mean_gradient;   ///< The mean over the nodes of their recent gradients.
  Matrix average;         ///< A running mean of the iterates: the answer.
  double step_sum = 0;    ///< Of the step sizes in `dual`.
  double square_sum = 0;  ///< Of the gradients' square norms.
  double turns = 0;       ///< Taken by an average node: the job's clock.

  static Estimates zeros(Eigen::Index outputs, Eigen::Index columns);

  Estimates& operator+=(const Estimates& other);

  void serialize(auto& archive) {
    archive(dual, mean_gradient, average, step_sum, square_sum, turns);
  }
};

/// Estimates in transit, and how much they count.
struct Mass {
  Estimates estimates;
  std::uint32_t weight = 0;      ///< A whole number, so that no rounding can make or lose any.
  std::uint64_t generation = 0;  ///< Of the sender's mean gradient; see PushSum.

  void serialize(auto& archive) { archive(estimates, weight, generation); }
};

/// Push-sum averaging, with loans in place of gifts.
///
/// Each node owns the same weight. It lends half of what it holds to a neighbour, which swaps part
/// of the loan for its own estimates and answers with how that changed the loan. Plain push-sum
/// only gives mass away, so it piles up at a slow node and is lost with a dead one; here such a
/// neighbour ties up one loan, which can be called in. What the lender adds meanwhile is credited
/// to the loan, so every addition counts in full however much was away.
///
/// Whenever no answer is on its way, the nodes' holdings sum to exactly what they have added.
///
/// The mean gradient must be the mean over the nodes that are present, or the result is biased for
/// good. So it is averaged in numbered generations. A node that loses a peer starts the next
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

  /// The weighted mean of what is held and what is out on loan.
  [[nodiscard]] Estimates total_estimates() const;

  void add(const Estimates& change);

  /// None if too many loans are out. The borrower must be there, and not hold a loan already.
  std::optional<Mass> begin_exchange(NodeId peer);

  /// Turns a neighbour's loan into its repayment: the change to its estimates. Throws BadMessage.
  void average_with(NodeId peer, Mass& request);

  /// Throws BadMessage.
  void complete_exchange(NodeId peer, Mass reply);

  /// Takes on a loan's view of the model, for a node that has missed what the others learned.
  /// No loan may be out. Throws BadMessage.
  void adopt(const Mass& request);

  /// While a peer is away its loan is called in. If it does answer, that still counts, once.
  void set_away(NodeId peer, bool away);

  /// For a peer that has lost its state, and every message with it.
  void forget(NodeId peer);

  /// No loan may be out when it loads. The mean gradient starts again from zero, as all do.
  void persist(auto& keep) {
    Estimates& own = local_.estimates;
    keep(own.dual, own.average, own.step_sum, own.square_sum, own.turns);
  }

 private:
  struct Peer {
    std::uint32_t unanswered_weight =
        0;  ///< The weight of the loan that it has yet to answer, if any.
    bool away = false;
  };

  void check(const Mass& mass) const;
  void advance_generation(std::uint64_t generation);
  void reclaim(NodeId peer);

  Matrix own_gradient_;
  std::uint64_t generation_ = 0;
  Mass local_;
  std::map<NodeId, Mass> pending_;  ///< As they left, with what has been added since.
  std::map<NodeId, Peer> peers_;
};

}  // namespace hearsay::internal
