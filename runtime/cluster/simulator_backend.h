#pragma once

#include <cstdint>
#include <vector>

#include "runtime/cluster/backend.h"

namespace hearsay::internal {

struct SimulatedRun {
  std::vector<NodeOutcome> outcomes;
  std::uint64_t trace_hash = 0;
};

/// Throws InputError for a job whose models and messages would not fit in one process.
void check_fits_simulator(const JobData& data);

/// Simulates the job until every node is gone.
SimulatedRun run_simulated_cluster(const ClusterRun& cluster);

}  // namespace hearsay::internal
