#include "algorithms/papers/samd.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace hearsay::methods::papers {
namespace {

// Guards against rounding: 10 rows at a ratio of 0.3 must allow 3 gossip rounds, not 2.
constexpr double ratio_slack = 1 + 1e-9;

double room_for_gossip(double batch, double ratio) {
  return std::floor(batch * ratio * ratio_slack);
}

/// The smallest batch that the paper's corollaries allow, 1 + log(m T) / (rho log(1 / lambda)), for
/// m nodes that each see T rows. It is capped at the largest that they allow: sqrt(T / m), or T^3/4
/// / m^1/4 with acceleration. The result always leaves time for the gossip rounds.
std::size_t corollary_batch(const Setup& setup, double rows, bool accelerated) {
  const double ratio = setup.algorithm.comm_ratio.value();
  const double nodes = setup.nodes();
  const double lambda = setup.network.second_eigenvalue();
  const double min_batch = 1 + std::log(std::max(nodes * rows, 1.0)) / (ratio * -std::log(lambda));
  const double max_batch =
      accelerated ? std::pow(rows, 0.75) / std::pow(nodes, 0.25) : std::sqrt(rows / nodes);
  const auto gossip = held<std::uint64_t>(setup.algorithm.gossip_rounds).value_or(1);
  const double needed = static_cast<double>(gossip) / (ratio * ratio_slack);
  return static_cast<std::size_t>(std::ceil(std::max(std::min(min_batch, max_batch), needed)));
}

Tuning samd_round_budget(const Environment& node, bool accelerated) {
  const Setup& setup = node.setup();
  Workload workload{.usual_rounds = accelerated ? 500.0 : 1000.0,
                    .comm_ratio = setup.algorithm.comm_ratio};
  Tuning tuning = node.choose_budget(workload);
  // The batch and the rows seen depend on each other, but only through roots and logarithms.
  for (int pass = 0; setup.algorithm.comm_ratio && !setup.algorithm.batch && pass < 4; ++pass) {
    const double rows =
        node.network_batch(tuning) / setup.nodes() * static_cast<double>(tuning.rounds);
    workload.batch = corollary_batch(setup, rows, accelerated);
    tuning = node.choose_budget(workload);
  }
  return tuning;
}

/// The nodes never average their points, so what each round leaves unaveraged adds up.
std::uint64_t samd_gossip_rounds(const Environment& node, const Tuning& tuning) {
  const Setup& setup = node.setup();
  const Options& options = setup.algorithm;
  if (const auto count = held<std::uint64_t>(options.gossip_rounds)) {
    return *count;
  }
  const double lambda = setup.network.second_eigenvalue();
  constexpr std::uint64_t rounds_in_a_time_limit = 1'000'000;
  const auto rounds = static_cast<double>(
      std::min(node.last_round(tuning), std::max(tuning.rounds, rounds_in_a_time_limit)));
  const double batch = node.network_batch(tuning);
  const std::uint64_t by_theory = rounds_to_shrink(batch * rounds, lambda, false);
  if (options.comm_ratio) {
    const double room = room_for_gossip(batch / setup.nodes(), *options.comm_ratio);
    return static_cast<std::uint64_t>(std::clamp(room, 1.0, static_cast<double>(by_theory)));
  }
  // Even 100 gossip rounds are costly, but a slowly mixing graph needs more, or shards that differ
  // would drive the nodes apart.
  const auto max_rounds =
      std::clamp<std::uint64_t>(rounds_to_shrink(1e5, lambda, false), 100, 1000);
  return options.gossip_rounds ? by_theory
                               : std::min(rounds_to_shrink(rounds, lambda, false), max_rounds);
}

}  // namespace

void Samd::check(const Setup& setup) {
  const Options& options = setup.algorithm;
  require_doubly_stochastic(setup);
  if (held<NamedCount>(options.gossip_rounds) == NamedCount::adaptive) {
    throw InputError(options.name +
                     " gossips a fixed number of times, to fit between two batches; "
                     "\"adaptive\" is for minibatch-dual-averaging");
  }
  const double batch = setup.rows_in_batch(options.batch.value_or(full_batch));
  const auto gossip = held<std::uint64_t>(options.gossip_rounds).value_or(1);
  if (options.comm_ratio &&
      room_for_gossip(batch, *options.comm_ratio) < static_cast<double>(gossip)) {
    throw InputError(fmt::format(
        "at algorithm.comm_ratio = {:g}, a batch of {:g} rows leaves time for {:g} gossip rounds, "
        "not {}: gossip_rounds must be at most batch times comm_ratio",
        *options.comm_ratio, batch, room_for_gossip(batch, *options.comm_ratio), gossip));
  }
}

Tuning Samd::tune(const Environment& node, UpdateKind update) {
  const bool accelerated = update == UpdateKind::accelerated;
  Tuning tuning = samd_round_budget(node, accelerated);
  tuning.gossip_rounds = samd_gossip_rounds(node, tuning);
  const double batch = node.network_batch(tuning);
  const auto theory = [&](const Bounds& bounds) {
    return mirror_theory(bounds, batch, static_cast<double>(tuning.rounds), accelerated);
  };
  tuning.step =
      node.choose_step({.rows = batch, .accelerated = accelerated}, theory, Schedule::constant);
  return tuning;
}

Samd::Samd(Environment& node, UpdateKind update)
    : RoundMethod(node, tune(node, update)),
      updater_(update, node, tuning().step, Updater::Mean::from_first),
      averaging_(gossip_averaging(node, updater_.point(), {tuning().gossip_rounds})) {}

// The gossip rounds were chosen for the job's graph. They could be too few for a changed graph, and
// the points would drift apart permanently. So after a loss the remaining nodes average exactly.
void Samd::regroup(Outbox<Message>& /*outbox*/) {
  averaging_ = group().is_whole
                   ? gossip_averaging(node(), updater_.point(), {tuning().gossip_rounds})
                   : tree_averaging(node(), updater_.point());
  is_averaging_ = false;
}

void Samd::take_turn(Outbox<Message>& outbox) {
  take_gradient(updater_.point(), gradient_);
  averaging_->begin(gradient_, outbox);
  is_averaging_ = true;
  step_if_complete(outbox);
}

void Samd::on(NodeId from, RoundMessage message, Outbox<Message>& outbox) {
  averaging_->receive(from, std::move(message));
  step_if_complete(outbox);
}

void Samd::step_if_complete(Outbox<Message>& outbox) {
  if (const Matrix* average = averaging_->advance(outbox)) {
    is_averaging_ = false;
    updater_.apply(*average);
  }
}

}  // namespace hearsay::methods::papers
