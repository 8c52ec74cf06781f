#include "algorithms/papers/minibatch_dual_averaging.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace hearsay::methods::papers {
namespace {

/// The rows that reach a node during one gossip round, if the job says.
double rows_per_exchange(const Options& options) {
  return options.comm_ratio ? 1 / *options.comm_ratio : 0;
}

bool counts_by(const Options& options, NamedCount rule) {
  return options.averaging != AveragingKind::allreduce &&
         held<NamedCount>(options.gossip_rounds) == rule;
}

std::uint64_t choose_gossip_rounds(const Environment& node, double batch) {
  const Setup& setup = node.setup();
  const Options& options = setup.algorithm;
  const bool accelerated = options.averaging == AveragingKind::accelerated;
  if (options.averaging == AveragingKind::allreduce) {
    return std::uint64_t{2} * setup.network.tree_height();
  }
  if (const auto count = held<std::uint64_t>(options.gossip_rounds)) {
    return *count;
  }
  if (counts_by(options, NamedCount::theory)) {
    return theory_gossip_rounds(setup.network, node.bounds().lipschitz, batch,
                                setup.nodes() * rows_per_exchange(options) / batch, accelerated);
  }
  const double lambda = setup.network.second_eigenvalue();
  if (counts_by(options, NamedCount::adaptive)) {
    return rounds_to_shrink(1e7, lambda, accelerated);  // The limit of float precision.
  }
  // What one round leaves unaveraged stays in z for the next, so a few are enough.
  return std::min<std::uint64_t>(rounds_to_shrink(4, lambda, accelerated), 32);
}

GossipPlan plan_gossip(const Environment& node, const Tuning& tuning) {
  const Setup& setup = node.setup();
  const Options& options = setup.algorithm;
  GossipPlan plan{tuning.gossip_rounds, {}, options.averaging == AveragingKind::accelerated};
  if (counts_by(options, NamedCount::adaptive)) {
    // The accuracy that the paper's Corollary 1 asks for.
    plan.tolerance = options.tolerance.value_or(1 / node.network_batch(tuning));
  }
  return plan;
}

}  // namespace

void MinibatchDualAveraging::check(const Setup& setup) {
  const Options& options = setup.algorithm;
  if (options.averaging != AveragingKind::allreduce) {
    require_doubly_stochastic(setup);
  }
  if (options.averaging == AveragingKind::accelerated && !setup.network.is_symmetric()) {
    throw InputError(
        "accelerated averaging needs symmetric network.weights: its recursion is "
        "stable only for real eigenvalues");
  }
  const double batch = setup.rows_in_batch(options.batch.value_or(full_batch));
  if (counts_by(options, NamedCount::theory) && batch <= rows_per_exchange(options)) {
    throw InputError(
        fmt::format("gossip_rounds = \"theory\" needs a batch of more than the {:g} rows "
                    "that arrive during one gossip round, not {:g}",
                    rows_per_exchange(options), batch));
  }
}

Tuning MinibatchDualAveraging::tune(const Environment& node) {
  const Setup& setup = node.setup();
  const Options& options = setup.algorithm;
  Tuning tuning = node.choose_budget({});
  // A batch should outweigh the rows that are lost during an exchange.
  if (const auto min_batch = static_cast<std::size_t>(std::ceil(2 * rows_per_exchange(options)));
      !options.batch && tuning.batch < min_batch) {
    tuning = node.choose_budget({.batch = min_batch});
  }
  const double batch = node.network_batch(tuning);
  tuning.gossip_rounds = choose_gossip_rounds(node, batch);
  const double missed =
      static_cast<double>(tuning.gossip_rounds) * setup.nodes() * rows_per_exchange(options);
  tuning.step = node.choose_step({.rows = batch}, [&](const Bounds& bounds) {
    return StepRule{.step = std::sqrt(batch + missed), .smoothness = bounds.smoothness};
  });
  return tuning;
}

MinibatchDualAveraging::MinibatchDualAveraging(Environment& node)
    : RoundMethod(node, tune(node)),
      dual_(node.zeros()),
      point_(node.start()),
      last_point_(point_),
      mean_(point_),
      gossip_(plan_gossip(node, tuning())) {
  mean_.add(point_);
  start_averaging();
}

void MinibatchDualAveraging::regroup(Outbox<Message>& /*outbox*/) { start_averaging(); }

void MinibatchDualAveraging::start_averaging() {
  averaging_ = setup().algorithm.averaging == AveragingKind::allreduce
                   ? tree_averaging(node(), dual_)
                   : gossip_averaging(node(), dual_, gossip_);
  is_averaging_ = false;
  exchanges_in_group_ = 0;
}

Hints MinibatchDualAveraging::hints() const {
  Hints hints = RoundMethod::hints();
  hints.misses_rows = setup().algorithm.online;
  return hints;
}

void MinibatchDualAveraging::take_turn(Outbox<Message>& outbox) {
  const LossSum scored = take_gradient(point_, gradient_);
  count_predictions(scored, point_);
  dual_ += gradient_;
  averaging_->begin(dual_, outbox);
  is_averaging_ = true;
  step_if_complete(outbox);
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
  node().primal_from_dual(dual_, step(++rounds_ + 1), point_);
  mean_.add(point_);

  const std::uint64_t exchanges = averaging_->exchanges() - exchanges_in_group_;
  exchanges_in_group_ += exchanges;
  exchanges_ += exchanges;
  if (!setup().has_rate) {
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
    const LossSum scored = node().predict(last_point_, count);
    count_predictions(scored, last_point_);
    predicted_.missed_rows += scored.rows;
  }
}

void MinibatchDualAveraging::count_predictions(const LossSum& scored, const Matrix& point) {
  if (setup().algorithm.online) {
    predicted_.rows += scored.rows;
    predicted_.loss_sum +=
        scored.loss + static_cast<double>(scored.rows) * node().penalty_at(point);
  }
}

MethodStats MinibatchDualAveraging::stats() const {
  return {tuning(), rounds_, exchanges_, {}, predicted_, {}, reported(dual_)};
}

}  // namespace hearsay::methods::papers
