#pragma once

#include <optional>
#include <string>

#include "runtime/job/job.h"
#include "runtime/job/node_range.h"

namespace hearsay::internal::cli {

/// The nodes that this process runs. They come from `--id`, which is "K" or "A-B", or else from the
/// environment variables that a launcher sets. Throws InputError.
NodeRange nodes_to_host(const std::optional<std::string>& flag, const JobConfig& job);

/// The same, but a member of an open cluster gets none unless it has the flag, or needs one for the
/// {id} in its data.train.
std::optional<NodeRange> nodes_if_needed(const std::optional<std::string>& flag,
                                         const JobConfig& job);

}  // namespace hearsay::internal::cli
