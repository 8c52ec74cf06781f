#pragma once

#include <filesystem>
#include <string>

#include "runtime/results/summary.h"

namespace hearsay::internal {

/// The text of report.json: all that the page shows. Its size does not grow with the network.
std::string report_json(const RunResult& summary, const JobConfig& job, const JobData& data);

/// The text of such a file, once it is known to have every field. Throws InputError.
std::string read_report_file(const std::filesystem::path& path);

}  // namespace hearsay::internal
