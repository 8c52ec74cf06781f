#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <utility>

#include "algorithms/graph/graph.h"
#include "algorithms/model/matrix.h"

namespace hearsay {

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
  std::uint32_t weight = 0;  ///< A whole number, so that no rounding can make or lose any.

  void serialize(auto& archive) { archive(estimates, weight); }
};

/// Push-sum averaging, with loans in place of gifts.
///
/// Each node owns the same weight. It lends half of what it holds to a neighbour, which swaps part
/// of the loan for its own estimates and sends the same weight back. Plain push-sum only gives mass
/// away, so it piles up at a slow node and the others run out; here a slow or dead neighbour ties
/// up one loan and no more. What the lender adds meanwhile is credited to the loan on its return,
/// so every addition counts in full however much was away.
///
/// Whenever no loan is out, the nodes' estimates sum to exactly what they have added.
class PushSum {
 public:
  static constexpr std::uint32_t own_weight = 1024;
  static constexpr std::size_t most_loans = 6;

  explicit PushSum(Estimates start) : held_{std::move(start), own_weight} {}

  [[nodiscard]] const Estimates& estimates() const { return held_.estimates; }
  [[nodiscard]] bool has_lent_to(NodeId peer) const { return loans_.contains(peer); }

  void add(const Estimates& change);

  /// None if too many loans are out. The borrower must not hold a loan already.
  std::optional<Mass> lend(NodeId borrower);

  /// Turns a neighbour's loan into its repayment. Throws BadMessage.
  void trade(Mass& loan);

  /// Throws BadMessage.
  void settle(NodeId borrower, Mass repayment);

  /// Takes back the weight of a loan that will never return, if there is one.
  void write_off(NodeId borrower);

 private:
  void check(const Mass& mass) const;

  Mass held_;
  std::map<NodeId, Mass> loans_;  ///< Each one's weight, and what has been added since it left.
};

}  // namespace hearsay
