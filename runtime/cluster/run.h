#pragma once

#include "runtime/cluster/backend.h"

namespace hearsay::internal {

/// Runs a job on any backend, and writes its outputs.
/// Throws std::system_error if a node cannot be started or an output cannot be written.
RunResult run_job(const JobConfig& job, Backend& backend, OutputDirectory& out,
                  const RunContext& context);

}  // namespace hearsay::internal
