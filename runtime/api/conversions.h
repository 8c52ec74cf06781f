#pragma once

#include <filesystem>

#include "hearsay/job.h"
#include "runtime/results/summary.h"
#include "runtime/system/log.h"

// Between the public types and those of the runtime.
namespace hearsay::internal {

/// Throws InputError.
JobConfig to_internal(const hearsay::Job& job);

hearsay::Model to_public(LinearModel model);
hearsay::NodeSummary to_public(NodeId id, NodeOutcome outcome, std::uint64_t rows_seen,
                               const JobConfig& job, const std::filesystem::path& out);

/// `out` is empty if nothing was written.
hearsay::Summary to_public(RunResult summary, const JobConfig& job,
                           const std::filesystem::path& out);

/// Does nothing if there is no callback.
Log log_to(const std::function<void(const LogRecord&)>& on_log);

/// What a node's report says for the log, if anything.
std::optional<LogRecord> to_record(NodeId id, const NodeReport& report);

/// For a job that has nowhere to keep them, checkpoints serve only the restarts of its fault plan.
void skip_needless_checkpoints(JobConfig& job, const std::filesystem::path& out);

}  // namespace hearsay::internal
