#pragma once

#include <optional>

#include "algorithms/algorithm_stats.h"
#include "algorithms/node_setup.h"

namespace hearsay::internal {

/// How a method uses rows.
struct Workload {
  bool one_node_a_round = false;     ///< Otherwise every node takes a batch in each round.
  std::optional<std::size_t> batch;  ///< Set if the method chooses its own batch size.
  double arrivals_per_row = 1;  ///< Above 1 if rows are discarded; those use up the budget too.
  double usual_rounds = 2000;   ///< Enough to converge. For each node, if they take turns.
  std::optional<double> comm_ratio;  ///< If it makes this many exchanges for each row.
};

/// For nodes that step on their own gradients, whose error falls as 1 / sqrt(gap * rounds).
double usual_rounds_with(double gap, NodeId nodes);

/// The batch and the rounds, from the job where it gives them. An epoch budget becomes a number of
/// rounds here, so that every node knows the last one without communication.
Tuning choose_round_budget(const NodeSetup& setup, const Schema& schema,
                           const Workload& workload = {});

/// The round after which a node stops by itself: never, if the job limits only its time.
std::uint64_t last_round(const StopOptions& stop, const Tuning& tuning);

/// Whether the job gives both the step and the rounds, so that the costly spectral gap is not
/// needed.
inline bool is_tuned_by_hand(const NodeSetup& setup) {
  return held<double>(setup.algorithm.step) && setup.stop.rounds;
}

inline double shard_rows(const NodeSetup& setup, const Schema& schema) {
  return static_cast<double>(schema.rows) / setup.nodes();
}

/// The rows in the batches of all the nodes.
double network_batch(const NodeSetup& setup, const Schema& schema, const Tuning& tuning);

}  // namespace hearsay::internal
