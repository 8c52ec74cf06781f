#pragma once

#include "algorithms/node_setup.h"
#include "hearsay/methods/tuning.h"

namespace hearsay::internal {

using methods::Tuning;
using methods::Workload;

/// The batch and the rounds, from the job where it gives them. An epoch budget becomes a number of
/// rounds here, so that every node knows the last one without communication.
Tuning choose_round_budget(const NodeSetup& setup, const Schema& schema,
                           const Workload& workload = {});

/// The round after which a node stops by itself: never, if the job limits only its time.
std::uint64_t last_round(const StopOptions& stop, const Tuning& tuning);

inline double shard_rows(const NodeSetup& setup, const Schema& schema) {
  return static_cast<double>(schema.rows) / setup.nodes();
}

/// The rows in the batches of all the nodes.
double network_batch(const NodeSetup& setup, const Schema& schema, const Tuning& tuning);

}  // namespace hearsay::internal
