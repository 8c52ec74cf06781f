#pragma once

#include <vector>

#include "runtime/cluster/backend.h"

namespace hearsay::internal {

/// Throws InputError for a job with more nodes than one machine should run as processes.
void check_fits_machine(const JobConfig& job);

/// Runs one process for each shard, linked over loopback, and returns each node's outcome once all
/// are gone. A node that died has failed. The launcher takes no part in training: it only watches,
/// and sends the signals that the fault plan asks for.
std::vector<NodeOutcome> run_local_cluster(const ClusterRun& cluster,
                                           const std::filesystem::path& program);

}  // namespace hearsay::internal
