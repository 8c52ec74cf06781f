#pragma once

#include <optional>
#include <string>

#include "runtime/job/job.h"
#include "runtime/job/node_range.h"

namespace hearsay::internal::cli {

/// From `--id`, which is "K" or "A-B", or else from what a launcher has put in the environment.
/// Throws InputError.
NodeRange nodes_to_host(const std::optional<std::string>& flag, const JobConfig& job);

}  // namespace hearsay::internal::cli
