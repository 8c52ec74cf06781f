#pragma once

#include <vector>

#include "runtime/cluster/backend.h"

namespace hearsay::internal {

/// Runs every node as actors in this process, linked over loopback, and returns each one's outcome.
std::vector<NodeOutcome> run_threaded_cluster(const ClusterRun& cluster);

}  // namespace hearsay::internal
