#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "runtime/job/job.h"

// How a job's keys bear on each other.
namespace hearsay::internal {

/// Whether `key` is one of `keys`, which are between spaces.
bool is_among(std::string_view key, std::string_view keys);

/// Throws InputError, with the reason, for keys that contradict each other.
void check_pairings(const JobConfig& job);

/// Such as "on dgd", if the key has no effect on this job. Such a key is not an error, so that one
/// key can be changed to compare methods or graphs.
std::optional<std::string> why_idle(const JobConfig& job, std::string_view key);

}  // namespace hearsay::internal
