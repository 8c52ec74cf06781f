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
void introduce(std::string_view verb, const Job& job, const JobData& data, const Log& log);

/// A few lines. `out` is empty if nothing was written.
std::string verdict(const Summary& summary, const Job& job, const std::filesystem::path& out);

/// Reasons not to trust the model.
std::vector<std::string> doubts(const Summary& summary, const Job& job);

}  // namespace hearsay::internal
