#include "algorithms/papers/samd.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "algorithms/solve/step_size.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

// Guards against rounding: 10 rows at a ratio of 0.3 must allow 3 gossip rounds, not 2.
constexpr double ratio_slack = 1 + 1e-9;

double room_for_gossip(double batch, double ratio) {
  return std::floor(batch * ratio * ratio_slack);
}

/// The smallest batch that the paper's corollaries allow, 1 + log(m T) / (rho log(1 / lambda)), for
/// m nodes that each see T rows. It is capped at the largest that they allow: sqrt(T / m), or T^3/4
/// / m^1/4 with acceleration. The result always leaves time for the gossip rounds.
std::size_t corollary_batch(const NodeSetup& setup, double rows, bool accelerated) {
  const double ratio = setup.algorithm.comm_ratio.value();
  const double nodes = setup.nodes();
  const double lambda = setup.network->spectrum().second_eigenvalue;
  const double min_batch = 1 + std::log(std::max(nodes * rows, 1.0)) / (ratio * -std::log(lambda));
  const double max_batch =
      accelerated ? std::pow(rows, 0.75) / std::pow(nodes, 0.25) : std::sqrt(rows / nodes);
  const auto gossip = held<std::uint64_t>(setup.algorithm.gossip_rounds).value_or(1);
  const double needed = static_cast<double>(gossip) / (ratio * ratio_slack);
  return static_cast<std::size_t>(std::ceil(std::max(std::min(min_batch, max_batch), needed)));
}

Tuning samd_round_budget(const NodeSetup& setup, const Schema& schema, bool accelerated) {
  Workload workload{.usual_rounds = accelerated ? 500.0 : 1000.0,
                    .comm_ratio = setup.algorithm.comm_ratio};
  Tuning tuning = choose_round_budget(setup, schema, workload);
  // The batch and the rows seen depend on each other, but only through roots and logarithms.
  for (int pass = 0; setup.algorithm.comm_ratio && !setup.algorithm.batch && pass < 4; ++pass) {
    const double rows =
        network_batch(setup, schema, tuning) / setup.nodes() * static_cast<double>(tuning.rounds);
    workload.batch = corollary_batch(setup, rows, accelerated);
    tuning = choose_round_budget(setup, schema, workload);
  }
  return tuning;
}

/// The nodes never average their points, so what each round leaves unaveraged adds up.
std::uint64_t samd_gossip_rounds(const NodeSetup& setup, const Schema& schema,
                                 const Tuning& tuning) {
  const AlgorithmOptions& options = setup.algorithm;
  if (const auto count = held<std::uint64_t>(options.gossip_rounds)) {
    return *count;
  }
  const double lambda = setup.network->spectrum().second_eigenvalue;
  constexpr std::uint64_t rounds_in_a_time_limit = 1'000'000;
  const auto rounds = static_cast<double>(
      std::min(last_round(setup.stop, tuning), std::max(tuning.rounds, rounds_in_a_time_limit)));
  const double batch = network_batch(setup, schema, tuning);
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

void Samd::check(const NodeSetup& setup, double shard_rows) {
  const AlgorithmOptions& options = setup.algorithm;
  require_doubly_stochastic(setup);
  if (held<NamedCount>(options.gossip_rounds) == NamedCount::adaptive) {
    throw InputError(options.name +
                     " gossips a fixed number of times, to fit between two batches; "
                     "\"adaptive\" is for minibatch-dual-averaging");
  }
  const double batch = rows_in_batch(setup, shard_rows, options.batch.value_or(full_batch));
  const auto gossip = held<std::uint64_t>(options.gossip_rounds).value_or(1);
  if (options.comm_ratio &&
      room_for_gossip(batch, *options.comm_ratio) < static_cast<double>(gossip)) {
    throw InputError(fmt::format(
        "at algorithm.comm_ratio = {:g}, a batch of {:g} rows leaves time for {:g} gossip rounds, "
        "not {}: gossip_rounds must be at most batch times comm_ratio",
        *options.comm_ratio, batch, room_for_gossip(batch, *options.comm_ratio), gossip));
  }
}

Tuning Samd::tune(const NodeSetup& setup, const Schema& schema, UpdateKind update) {
  const bool accelerated = update == UpdateKind::accelerated;
  Tuning tuning = samd_round_budget(setup, schema, accelerated);
  tuning.gossip_rounds = samd_gossip_rounds(setup, schema, tuning);
  const double batch = network_batch(setup, schema, tuning);
  const auto theory = [&](const Bounds& bounds) {
    return mirror_theory(bounds, batch, static_cast<double>(tuning.rounds), accelerated);
  };
  tuning.step = choose_step(setup, schema, {.rows = batch, .accelerated = accelerated}, theory,
                            Schedule::constant);
  return tuning;
}

Samd::Samd(const NodeSetup& setup, const Shard& shard, const Schema& schema, UpdateKind update)
    : RoundMethod(setup, shard, schema, tune(setup, schema, update)),
      updater_(update, geometry(), tuning().step, Updater::Mean::from_first),
      averaging_(gossip_averaging(setup, group(), updater_.point(), {tuning().gossip_rounds})) {}

// The gossip rounds were chosen for the job's graph. They could be too few for a changed graph, and
// the points would drift apart permanently. So after a loss the remaining nodes average exactly.
void Samd::regroup(Group group) {
  join(std::move(group));
  averaging_ = this->group().is_whole ? gossip_averaging(setup(), this->group(), updater_.point(),
                                                         {tuning().gossip_rounds})
                                      : tree_averaging(this->group(), updater_.point());
  is_averaging_ = false;
}

Turn Samd::take_turn(Outbox<Message>& outbox) {
  const Turn turn = take_gradient(updater_.point(), gradient_);
  averaging_->begin(gradient_, outbox);
  is_averaging_ = true;
  step_if_complete(outbox);
  return turn;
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

}  // namespace hearsay::internal
