#pragma once

#include <string_view>

#include "cli/commands.h"

// What train, simulate and launch print before and after a job.
namespace hearsay::cli {

/// `verb` is such as "Training".
void introduce(std::string_view verb, const Job& job, const JobData& data, Console& console);

ExitCode conclude(const Summary& summary, const Job& job, const OutputDirectory& out,
                  Console& console);

}  // namespace hearsay::cli
