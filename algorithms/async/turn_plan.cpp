#include "algorithms/async/turn_plan.h"

#include <algorithm>
#include <cmath>

#include "algorithms/async/constants.h"
#include "algorithms/model/loss.h"

namespace hearsay::internal {
namespace {

/// Short turns keep the nodes closest together, but each costs a message and a few passes over the
/// model.
double rows_per_turn(const Schema& schema, double shard_rows) {
  const double to_amortise_message = std::min(async::max_turn_rows, std::max(shard_rows / 16, 4.0));
  const double row_non_zeros =
      std::max(1.0, static_cast<double>(schema.non_zeros) / static_cast<double>(schema.rows));
  const double costly_features =
      static_cast<double>(schema.features.size()) - async::features_as_cheap_as_a_message;
  const double to_amortise_passes = std::min(2 * costly_features / row_non_zeros, shard_rows / 2);
  return std::max(to_amortise_message, to_amortise_passes);
}

/// Noise falls with the number of rows processed, so large shuffled data needs fewer epochs. Shards
/// that may differ from each other need all the usual epochs to reach agreement.
double min_epochs(const NodeSetup& setup, const Schema& schema, double parameters) {
  const double rows = std::max(async::rows_wanted, async::rows_wanted_per_weight * parameters);
  const double enough = std::ceil(rows / static_cast<double>(schema.rows));
  return setup.shuffled ? std::clamp(enough, async::min_shuffled_epochs, async::usual_epochs)
                        : async::usual_epochs;
}

}  // namespace

TurnPlan plan_turns(const NodeSetup& setup, const Schema& schema) {
  const double shard_rows = std::max(1.0, static_cast<double>(schema.rows) / setup.nodes());
  const double turn_rows = rows_per_turn(schema, shard_rows);

  TurnPlan plan;
  plan.batch =
      setup.algorithm.batch.value_or(std::clamp(turn_rows / 4, 1.0, async::preferred_batch));
  const double batch = rows_in_batch(setup, shard_rows, plan.batch);
  // Steps within a turn are Euclidean, so any other prox gets one step per turn.
  const bool many_steps = batch < shard_rows && setup.model.prox == Prox::euclidean;
  const double steps = many_steps ? std::max(1.0, std::round(turn_rows / batch)) : 1;
  plan.steps = static_cast<std::size_t>(steps);
  if (setup.stop.rounds) {
    // The budget is checked between turns, so a small budget needs short turns.
    plan.steps = std::clamp<std::size_t>(*setup.stop.rounds / 50, 1, plan.steps);
  }

  plan.rows = static_cast<double>(plan.steps) * batch;
  plan.step_multiplier = 1 + std::min(1.0, (batch - 1) / (async::preferred_batch - 1));

  // An exchange costs about as much as a turn. If an epoch has fewer than 36 turns, a node
  // exchanges after every turn. Otherwise it waits up to 12 turns, and still exchanges at least 8
  // times an epoch.
  const double spare_turns = shard_rows / plan.rows - async::turns_in_short_epoch;
  plan.exchange_interval = static_cast<int>(
      std::clamp(spare_turns / async::min_exchanges_per_epoch, 1.0, async::max_exchange_interval));

  // Small data needs many epochs, and they are cheap. A huge model makes every turn expensive.
  const double parameters = static_cast<double>(outputs_for(schema.classes.size())) *
                            static_cast<double>(schema.features.size() + 1);
  const double turns =
      std::clamp(async::weight_updates_wanted / parameters, async::min_turns, async::max_turns);
  plan.default_epochs = std::max(min_epochs(setup, schema, parameters),
                                 std::ceil(turns * steps * batch / shard_rows));
  return plan;
}

}  // namespace hearsay::internal
