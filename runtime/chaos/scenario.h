#pragma once

#include <cstdint>

#include "runtime/job/job.h"

namespace hearsay::internal {

/// A small job drawn from a seed: any method that communicates, on any graph, with a storm of
/// faults and then a calm. Some nodes may be slow or dead for
/// good, but never so that the method cannot go on.
JobConfig draw_scenario(std::uint64_t seed);

}  // namespace hearsay::internal
