#pragma once

#include <filesystem>
#include <string>

#include "runtime/results/summary.h"

namespace hearsay::internal {

/// Returns the text of report.json, which holds everything that the report page shows. Its size is
/// bounded however large the network is.
std::string report_json(const RunResult& summary, const JobConfig& job, const JobData& data);

/// Reads a report.json, checks that it has every field, and returns its text. Throws InputError.
std::string read_report_file(const std::filesystem::path& path);

}  // namespace hearsay::internal
