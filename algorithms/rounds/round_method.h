#pragma once

#include <algorithm>
#include <utility>

#include "algorithms/algorithm.h"
#include "algorithms/solve/local_problem.h"
#include "algorithms/solve/round_budget.h"

namespace hearsay::internal {

/// What the papers' methods have in common: a turn is one batch's gradient, and the batch, the
/// steps and the last round are fixed before the first turn.
class RoundMethod {
 public:
  /// Accepts every job.
  static void check(const NodeSetup& /*setup*/, double /*shard_rows*/) {}

  [[nodiscard]] SchedulingHints hints() const {
    return {.in_rounds = true, .turn_rows = turn_rows_};
  }

 protected:
  /// `shard_weight` multiplies this node's loss. By default it is proportional to the node's rows.
  RoundMethod(const NodeSetup& setup, const Shard& shard, const Schema& schema,
              const Tuning& tuning, std::optional<double> shard_weight = std::nullopt)
      : setup_(setup),
        group_(Group::whole(*setup.network, setup.id)),
        tuning_(tuning),
        last_round_(hearsay::internal::last_round(setup.stop, tuning)),
        turn_rows_(rows_in_batch(setup, shard_rows(setup, schema), tuning.batch)),
        shard_weight_(shard_weight.value_or(shard_weight_of(setup, shard, schema))),
        problem_(setup, shard, schema, shard_weight_) {}

  [[nodiscard]] const NodeSetup& setup() const { return setup_; }
  [[nodiscard]] const Group& group() const { return group_; }
  void join(Group group) { group_ = std::move(group); }
  [[nodiscard]] const Tuning& tuning() const { return tuning_; }
  [[nodiscard]] std::uint64_t last_round() const { return last_round_; }
  [[nodiscard]] const Geometry& geometry() const { return problem_.geometry(); }
  [[nodiscard]] const LocalProblem& problem() const { return problem_; }
  LocalProblem& problem() { return problem_; }

  /// alpha(t)
  [[nodiscard]] double step(std::uint64_t round) const {
    return tuning_.step.at(static_cast<double>(round));
  }

  Turn take_gradient(const Matrix& point, Matrix& gradient) {
    return problem_.take_gradient(point, tuning_.batch, gradient);
  }

  /// Done once `rounds` is the last, and until then ready or waiting.
  [[nodiscard]] AlgorithmState state_after(std::uint64_t rounds, bool ready) const {
    const Activity activity = ready ? Activity::ready : Activity::waiting;
    return {rounds >= last_round_ ? Activity::done : activity,
            std::min(1.0, static_cast<double>(rounds) / static_cast<double>(last_round_))};
  }

 private:
  const NodeSetup& setup_;
  Group group_;
  Tuning tuning_;
  std::uint64_t last_round_;
  double turn_rows_;
  double shard_weight_;
  LocalProblem problem_;
};

}  // namespace hearsay::internal
