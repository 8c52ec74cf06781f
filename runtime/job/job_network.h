#pragma once

#include <memory>

#include "actors/protocol/node_policy.h"
#include "algorithms/node_setup.h"
#include "runtime/job/job.h"

namespace hearsay::internal {

/// The graph, weights and delays that the job describes. Throws InputError.
std::shared_ptr<const Network> described_network(const JobConfig& job);

/// The network that the nodes actually use: described_network() without weights that have no
/// effect, or a star if the algorithm's workers talk directly to a master. Throws InputError.
std::shared_ptr<const Network> network_to_run(const JobConfig& job);

/// The part of node `id`'s configuration that comes from the job and not from the data.
NodeSetup setup_of(const JobConfig& job, std::shared_ptr<const Network> network, NodeId id);

NodePolicy policy_of(const JobConfig& job);

/// When real (not simulated) nodes take snapshots for the learning curve. It keeps their cost
/// negligible.
SnapshotPolicy snapshot_policy_of(const JobConfig& job);

}  // namespace hearsay::internal
