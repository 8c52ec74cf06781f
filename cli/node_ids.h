#pragma once

#include <optional>
#include <string>

#include "runtime/job/job.h"
#include "runtime/job/node_range.h"

namespace hearsay::internal::cli {

/// The nodes that this process runs. They come from `--id`, which is "K" or "A-B", or else from the
/// environment variables that a launcher sets. Throws InputError.
NodeRange nodes_to_host(const std::optional<std::string>& flag, const JobConfig& job);

}  // namespace hearsay::internal::cli
