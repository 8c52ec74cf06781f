#pragma once

#include <optional>
#include <string>

#include "runtime/chaos/trial.h"
#include "runtime/job/job_data.h"

namespace hearsay::internal {

/// Runs a job's nodes as replicas under its fault plan, and streams its rows to half of them. Once
/// the faults are over, every survivor must list exactly the survivors as members, be linked to its
/// neighbours in the overlay and no others, and have the same trained model as the rest.
/// Returns what went wrong, if anything did.
std::optional<std::string> run_replica_trial(const JobConfig& job, const JobData& data,
                                             const Tamper& tamper);

}  // namespace hearsay::internal
