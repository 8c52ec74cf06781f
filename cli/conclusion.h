#pragma once

#include <cstdio>

#include "cli/commands.h"
#include "hearsay/job.h"

// Each of these prints the result of a job or a node that has ended, and returns the exit code.
namespace hearsay::internal::cli {

ExitCode conclude(const hearsay::Summary& summary, Console& console);

/// `stream` is stdout, or stderr when stdout carries predictions.
ExitCode conclude(const hearsay::NodeSummary& node, std::FILE* stream);

}  // namespace hearsay::internal::cli
