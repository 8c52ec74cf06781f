#pragma once

#include <cstdint>
#include <stop_token>
#include <vector>

#include "runtime/cluster_events.h"
#include "runtime/job/job_data.h"

namespace hearsay {

struct SimulatedRun {
  std::vector<NodeOutcome> outcomes;
  std::uint64_t trace_hash = 0;
};

/// Throws InputError for a job whose models and messages would not fit in one process.
void check_fits_simulator(const JobData& data);

/// Simulates the job until every node is gone.
SimulatedRun run_simulated_cluster(const Job& job, const JobData& data, const ClusterEvents& events,
                                   const std::stop_token& interrupt);

}  // namespace hearsay
