#pragma once

#include <filesystem>

#include "cli/commands.h"
#include "hearsay/job.h"

// What is printed when a job or a node has ended, and the exit code that goes with it.
namespace hearsay::internal::cli {

ExitCode conclude(const hearsay::Summary& summary, Console& console);

/// `stream` is stdout, or stderr if that carries predictions.
ExitCode conclude(const hearsay::NodeSummary& node, const std::filesystem::path& out,
                  std::FILE* stream);

}  // namespace hearsay::internal::cli
