#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/results/summary.h"
#include "runtime/system/log.h"

// The text shown to the user before and after a job.
namespace hearsay::internal {

/// Logs a description of the job, and any warnings about its data. `verb` starts the description:
/// for example, "Training".
void log_job_start(std::string_view verb, const JobConfig& job, const JobData& data,
                   const Log& log);

/// Summarises a job's result in a few lines. `out` is the output directory, or empty if nothing was
/// written.
std::string summary_text(const RunResult& summary, const JobConfig& job,
                         const std::filesystem::path& out);

/// The same for one node that ran without a launcher.
std::string node_summary_text(NodeId id, const NodeOutcome& outcome, const JobConfig& job,
                              const std::filesystem::path& out);

/// Returns a warning for each reason not to trust the model.
std::vector<std::string> model_warnings(const RunResult& summary, const JobConfig& job);

}  // namespace hearsay::internal
