#pragma once

#include "runtime/job/job.h"

namespace hearsay::internal {

/// Throws InputError, with the reason, if the job has keys that contradict each other.
void check_key_combinations(const JobConfig& job);

}  // namespace hearsay::internal
