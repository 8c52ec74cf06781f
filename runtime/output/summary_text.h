#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/results/summary.h"
#include "runtime/system/log.h"

// What a person is told before and after a job.
namespace hearsay::internal {

/// Logs what the job is, and the warnings about its data. `verb` is such as "Training".
void log_job_start(std::string_view verb, const JobConfig& job, const JobData& data,
                   const Log& log);

/// A few lines. `out` is empty if nothing was written.
std::string summary_text(const RunResult& summary, const JobConfig& job,
                         const std::filesystem::path& out);

/// Reasons not to trust the model.
std::vector<std::string> model_warnings(const RunResult& summary, const JobConfig& job);

}  // namespace hearsay::internal
