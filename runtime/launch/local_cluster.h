#pragma once

#include <stop_token>
#include <vector>

#include "runtime/cluster_events.h"
#include "runtime/job/job.h"

namespace hearsay {

/// Throws InputError for a job with more nodes than one machine should run as processes.
void check_fits_machine(const Job& job);

/// Runs one process for each shard, linked over loopback, and returns each node's outcome once all
/// are gone. A node that died has failed. The launcher only watches: it takes no part in training.
std::vector<NodeOutcome> run_local_cluster(const Job& job, const std::vector<Dataset>& shards,
                                           const ClusterEvents& events,
                                           const std::stop_token& interrupt);

}  // namespace hearsay
