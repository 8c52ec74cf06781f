#include "algorithms/solve/round_budget.h"

#include <algorithm>
#include <cmath>

namespace hearsay::internal {
namespace {

constexpr double usual_epochs = 20;
constexpr std::uint64_t unlimited_rounds = std::uint64_t{1} << 62U;

/// Spreads the epochs over the rounds. Rows are much cheaper than messages, so a batch has at least
/// 32 rows unless the job limits the epochs.
std::size_t default_batch(const StopOptions& stop, double rows, double rounds) {
  const double even = stop.epochs.value_or(usual_epochs) * rows / rounds;
  return static_cast<std::size_t>(std::clamp(even, stop.epochs ? 1.0 : 32.0, 256.0));
}

}  // namespace

Tuning choose_round_budget(const NodeSetup& setup, const Schema& schema, const Workload& workload) {
  const StopOptions& stop = setup.stop;
  const double rows = shard_rows(setup, schema);
  // The rounds in which every node takes one batch.
  const double rounds_per_cycle = workload.one_node_a_round ? setup.nodes() : 1;
  const double cycles =
      stop.rounds ? static_cast<double>(*stop.rounds) / rounds_per_cycle : workload.usual_rounds;

  Tuning tuning;
  const double usual_batch =
      rows_in_batch(setup, std::ceil(rows), default_batch(stop, rows, cycles));
  tuning.batch = workload.batch.value_or(setup.algorithm.batch.value_or(usual_batch));
  const double rounds_per_epoch =
      rounds_per_cycle * static_cast<double>(schema.rows) /
      (network_batch(setup, schema, tuning) * workload.arrivals_per_row);
  const auto whole = [](double rounds) {
    // Rounding must not turn 40 rounds into 41.
    return static_cast<std::uint64_t>(
        std::clamp<double>(std::ceil(rounds - 1e-9), 1, unlimited_rounds));
  };
  if (stop.epochs) {
    tuning.rounds =
        std::min(whole(*stop.epochs * rounds_per_epoch), stop.rounds.value_or(unlimited_rounds));
  } else {
    double rounds = std::max(cycles * rounds_per_cycle, usual_epochs * rounds_per_epoch);
    if (workload.comm_ratio) {
      // Exchanges cost far more than rows, so the budget limits the exchanges.
      const double max_rows = 10'000 / std::min(*workload.comm_ratio, 0.5);
      rounds = std::min(rounds, max_rows / rows * rounds_per_epoch);
    }
    tuning.rounds = stop.rounds.value_or(whole(rounds));
  }
  return tuning;
}

double network_batch(const NodeSetup& setup, const Schema& schema, const Tuning& tuning) {
  const auto batch = static_cast<double>(tuning.batch);
  if (setup.stream) {
    return batch * setup.nodes();
  }
  double rows = 0;
  for (const ShardCount& count : schema.shard_sizes) {
    // One node may hold the shards of all, and then takes all their batches.
    const double batches = setup.gathered ? setup.nodes() : 1;
    rows += static_cast<double>(count.shards) *
            std::min(batches * batch, static_cast<double>(count.rows));
  }
  return std::max(rows, 1.0);
}

std::uint64_t last_round(const StopOptions& stop, const Tuning& tuning) {
  return stop.seconds && !stop.epochs && !stop.rounds ? unlimited_rounds : tuning.rounds;
}

}  // namespace hearsay::internal
