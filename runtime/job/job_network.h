#pragma once

#include <memory>

#include "actors/protocol/node_policy.h"
#include "algorithms/node_setup.h"
#include "runtime/job/job.h"

namespace hearsay::internal {

/// The graph, weights and delays that the job describes. Throws InputError.
std::shared_ptr<const Network> described_network(const JobConfig& job);

/// The same, without weights that have no effect; or a star, if the job's algorithm talks to its
/// master directly. Throws InputError.
std::shared_ptr<const Network> network_to_run(const JobConfig& job);

/// What node `id` knows from the job alone.
NodeSetup setup_of(const JobConfig& job, std::shared_ptr<const Network> network, NodeId id);

NodePolicy policy_of(const JobConfig& job);

/// For real nodes, whose snapshots must cost them next to nothing.
SnapshotPolicy snapshot_policy_of(const JobConfig& job);

}  // namespace hearsay::internal
