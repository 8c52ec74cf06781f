#pragma once

#include <variant>

#include "algorithms/algorithm.h"
#include "algorithms/async/adaptive_step.h"
#include "algorithms/async/local_steps.h"
#include "algorithms/async/push_sum.h"
#include "algorithms/async/turn_plan.h"
#include "algorithms/model/scaling.h"

namespace hearsay {

/// Dual averaging (Duchi, Agarwal and Wainwright) with no rounds and no waiting.
///
/// The nodes average a dual vector z by push-sum. A step of size a on a batch's gradient g does
///
///     z += a (g - m + y),    A += a,    x = -shrink(z, l1 A) / (1 + l2 A)
///
/// where m is a running mean of this node's gradients and y, also gossiped, is the network's mean
/// of the m. Since g - m averages to zero, every node pushes towards the optimum of all the data,
/// however unlike its shard is and however fast it steps. The answer is a running mean of x that
/// favours late values. docs/algorithms.md has the details.
class AsyncDualAveraging {
 public:
  struct Loan : Mass {};
  struct Repayment : Mass {};
  using Message = std::variant<Loan, Repayment>;

  AsyncDualAveraging(const NodeSetup& setup, Dataset shard, const Schema& schema);

  Turn take_turn(Outbox<Message>& outbox);
  void on(NodeId from, Loan loan, Outbox<Message>& outbox);
  void on(NodeId from, Repayment repayment, Outbox<Message>& outbox);
  void on_restart(NodeId peer) { push_sum_.write_off(peer); }

  [[nodiscard]] double default_epochs() const { return plan_.default_epochs; }
  [[nodiscard]] Matrix answer() const;

 private:
  [[nodiscard]] const Estimates& shared() const { return push_sum_.estimates(); }
  [[nodiscard]] PerColumn compliance() const;
  void locate(const PerColumn& compliance, Matrix& point) const;
  [[nodiscard]] float averaging_rate() const;
  void aim();
  void learn(const LocalSteps::Sums& sums, double step_size);
  void gossip(Outbox<Message>& outbox);

  NodeSetup setup_;
  TurnPlan plan_;
  Scaling scaling_;
  LocalSteps local_steps_;
  AdaptiveStep adaptive_step_;
  PushSum push_sum_;
  Matrix own_gradient_;  ///< m

  Random random_;
  NodeId last_borrower_;
  int turns_since_loan_ = 0;

  // Kept between turns to spare their allocation.
  Matrix point_;
  Matrix drift_;
  Estimates change_;
};

}  // namespace hearsay
