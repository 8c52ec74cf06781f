#include "algorithms/papers/minibatch_dual_averaging.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "algorithms/solve/step_size.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

/// The rows that reach a node during one gossip round, if the job says.
double rows_per_exchange(const AlgorithmOptions& options) {
  return options.comm_ratio ? 1 / *options.comm_ratio : 0;
}

bool counts_by(const AlgorithmOptions& options, NamedCount rule) {
  return options.averaging != AveragingKind::allreduce &&
         held<NamedCount>(options.gossip_rounds) == rule;
}

std::uint64_t choose_gossip_rounds(const NodeSetup& setup, const Schema& schema, double batch) {
  const AlgorithmOptions& options = setup.algorithm;
  const bool accelerated = options.averaging == AveragingKind::accelerated;
  if (options.averaging == AveragingKind::allreduce) {
    return std::uint64_t{2} * setup.network->tree_height();
  }
  if (const auto count = held<std::uint64_t>(options.gossip_rounds)) {
    return *count;
  }
  if (counts_by(options, NamedCount::theory)) {
    return theory_gossip_rounds(*setup.network, bounds_of(setup.model, schema).lipschitz, batch,
                                setup.nodes() * rows_per_exchange(options) / batch, accelerated);
  }
  const double lambda = setup.network->spectrum().second_eigenvalue;
  if (counts_by(options, NamedCount::adaptive)) {
    return rounds_to_shrink(1e7, lambda, accelerated);  // The limit of float precision.
  }
  // What one round leaves unaveraged stays in z for the next, so a few are enough.
  return std::min<std::uint64_t>(rounds_to_shrink(4, lambda, accelerated), 32);
}

GossipPlan plan_gossip(const NodeSetup& setup, const Schema& schema, const Tuning& tuning) {
  const AlgorithmOptions& options = setup.algorithm;
  GossipPlan plan{tuning.gossip_rounds, {}, options.averaging == AveragingKind::accelerated};
  if (counts_by(options, NamedCount::adaptive)) {
    // The accuracy that the paper's Corollary 1 asks for.
    plan.tolerance = options.tolerance.value_or(1 / network_batch(setup, schema, tuning));
  }
  return plan;
}

}  // namespace

void MinibatchDualAveraging::check(const NodeSetup& setup, double shard_rows) {
  const AlgorithmOptions& options = setup.algorithm;
  if (options.averaging != AveragingKind::allreduce) {
    require_doubly_stochastic(setup);
  }
  if (options.averaging == AveragingKind::accelerated && !setup.network->mixing().is_symmetric()) {
    throw InputError(
        "accelerated averaging needs symmetric network.weights: its recursion is "
        "stable only for real eigenvalues");
  }
  const double batch = rows_in_batch(setup, shard_rows, options.batch.value_or(full_batch));
  if (counts_by(options, NamedCount::theory) && batch <= rows_per_exchange(options)) {
    throw InputError(
        fmt::format("gossip_rounds = \"theory\" needs a batch of more than the {:g} rows "
                    "that arrive during one gossip round, not {:g}",
                    rows_per_exchange(options), batch));
  }
}

Tuning MinibatchDualAveraging::tune(const NodeSetup& setup, const Schema& schema) {
  const AlgorithmOptions& options = setup.algorithm;
  Tuning tuning = choose_round_budget(setup, schema);
  // A batch should outweigh the rows that are lost during an exchange.
  if (const auto min_batch = static_cast<std::size_t>(std::ceil(2 * rows_per_exchange(options)));
      !options.batch && tuning.batch < min_batch) {
    tuning = choose_round_budget(setup, schema, {.batch = min_batch});
  }
  const double batch = network_batch(setup, schema, tuning);
  tuning.gossip_rounds = choose_gossip_rounds(setup, schema, batch);
  const double missed =
      static_cast<double>(tuning.gossip_rounds) * setup.nodes() * rows_per_exchange(options);
  tuning.step = choose_step(setup, schema, {.rows = batch}, [&](const Bounds& bounds) {
    return StepRule{.step = std::sqrt(batch + missed), .smoothness = bounds.smoothness};
  });
  return tuning;
}

MinibatchDualAveraging::MinibatchDualAveraging(const NodeSetup& setup, const Shard& shard,
                                               const Schema& schema)
    : RoundMethod(setup, shard, schema, tune(setup, schema)),
      dual_(problem().zeros()),
      point_(geometry().start()),
      last_point_(point_),
      mean_(point_),
      gossip_(plan_gossip(setup, schema, tuning())) {
  mean_.add(point_);
  start_averaging();
}

void MinibatchDualAveraging::regroup(Group group) {
  join(std::move(group));
  start_averaging();
}

void MinibatchDualAveraging::start_averaging() {
  averaging_ = setup().algorithm.averaging == AveragingKind::allreduce
                   ? tree_averaging(group(), dual_)
                   : gossip_averaging(setup(), group(), dual_, gossip_);
  is_averaging_ = false;
  exchanges_in_group_ = 0;
}

SchedulingHints MinibatchDualAveraging::hints() const {
  SchedulingHints hints = RoundMethod::hints();
  hints.misses_rows = setup().algorithm.online;
  return hints;
}

Turn MinibatchDualAveraging::take_turn(Outbox<Message>& outbox) {
  const Turn turn = take_gradient(point_, gradient_);
  count_predictions(turn, point_);
  dual_ += gradient_;
  averaging_->begin(dual_, outbox);
  is_averaging_ = true;
  step_if_complete(outbox);
  return turn;
}

void MinibatchDualAveraging::on(NodeId from, RoundMessage message, Outbox<Message>& outbox) {
  averaging_->receive(from, std::move(message));
  step_if_complete(outbox);
}

void MinibatchDualAveraging::step_if_complete(Outbox<Message>& outbox) {
  const Matrix* average = averaging_->advance(outbox);
  if (average == nullptr) {
    return;
  }
  is_averaging_ = false;
  dual_ = *average;
  point_.swap(last_point_);
  geometry().primal_from_dual(dual_, step(++rounds_ + 1), point_);
  mean_.add(point_);

  const std::uint64_t exchanges = averaging_->exchanges() - exchanges_in_group_;
  exchanges_in_group_ += exchanges;
  exchanges_ += exchanges;
  if (!setup().rate) {
    rows_missed_ += static_cast<double>(exchanges) * rows_per_exchange(setup().algorithm);
    predict_missed(static_cast<std::uint64_t>(rows_missed_ + 1e-6) - predicted_.missed_rows);
  }
}

void MinibatchDualAveraging::miss_rows(std::uint64_t count) {
  // A stream that is faster than the node must not make each round longer than the last.
  const std::uint64_t kept = std::min<std::uint64_t>(count, 65536);
  predicted_.shed_rows += count - kept;
  predict_missed(kept);
}

void MinibatchDualAveraging::predict_missed(std::uint64_t count) {
  if (setup().algorithm.online && count > 0) {
    const Turn turn = problem().predict(last_point_, count);
    count_predictions(turn, last_point_);
    predicted_.missed_rows += turn.rows;
  }
}

void MinibatchDualAveraging::count_predictions(const Turn& turn, const Matrix& point) {
  if (setup().algorithm.online) {
    predicted_.rows += turn.rows;
    predicted_.loss_sum +=
        turn.loss_sum + static_cast<double>(turn.rows) * problem().penalty_at(point);
  }
}

AlgorithmStats MinibatchDualAveraging::stats() const {
  return {tuning(), rounds_, exchanges_, {}, predicted_};
}

}  // namespace hearsay::internal
