#pragma once

#include "runtime/chaos/trial.h"

namespace hearsay::internal {

/// Simulates a job that ends by itself, and then resumes it with each node's disk drawn at random:
/// its last checkpoint, an older one, or none. Sometimes a few nodes do not come back.
///
/// Both runs must end, and every node's claims must be true. If the faults leave the surviving
/// nodes connected, a job with no budget must also converge over all of them.
Trial run_finish_trial(JobConfig job, const Tamper& tamper);

}  // namespace hearsay::internal
