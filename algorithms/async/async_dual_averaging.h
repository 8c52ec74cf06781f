#pragma once

#include <set>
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
  struct Loan {
    Mass mass;
    void serialize(auto& archive) { archive(mass); }
  };
  struct Repayment {
    Mass mass;
    void serialize(auto& archive) { archive(mass); }
  };
  using Message = std::variant<Loan, Repayment>;

  AsyncDualAveraging(const NodeSetup& setup, Dataset shard, const Schema& schema);

  Turn take_turn(Outbox<Message>& outbox);
  void on(NodeId from, Loan loan, Outbox<Message>& outbox);
  void on(NodeId from, const Repayment& repayment, Outbox<Message>& outbox);
  void on_restart(NodeId peer) { borrowers_.erase(peer); }

  [[nodiscard]] double default_epochs() const { return plan_.default_epochs; }
  [[nodiscard]] Matrix answer() const;
  [[nodiscard]] const Mass& mass() const { return mass_; }

 private:
  [[nodiscard]] PerColumn compliance() const;
  void locate(const PerColumn& compliance, Matrix& point) const;
  [[nodiscard]] float unaveraged_share() const;
  void update_average();
  void aim();
  void learn(const LocalSteps::Sums& sums, double step_size);
  void gossip(Outbox<Message>& outbox);
  void check(const Mass& mass) const;

  NodeSetup setup_;
  TurnPlan plan_;
  Scaling scaling_;
  LocalSteps local_steps_;
  AdaptiveStep adaptive_step_;

  Mass mass_;
  Matrix own_gradient_;  ///< m
  Matrix average_;
  double averaged_until_ = 0;

  std::set<NodeId> borrowers_;
  std::uint64_t turns_taken_ = 0;
  Random random_;

  // Kept between turns to spare their allocation.
  Matrix point_;
  Matrix drift_;
};

}  // namespace hearsay
