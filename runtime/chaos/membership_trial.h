#pragma once

#include "runtime/chaos/trial.h"

namespace hearsay::internal {

/// Checks a job whose fault plan has joins or leaves, first as a batch job and then with
/// run_replica_trial(). Every node must end, and what each claims of the model must be true. A job
/// that outlasts its faults must converge over the rows of every survivor, including the joiners.
Trial run_membership_trial(JobConfig job, const Tamper& tamper);

}  // namespace hearsay::internal
