#pragma once

#include <cstdint>

#include "runtime/job/job.h"

namespace hearsay::internal {

/// Draws a small job from a seed: any method that communicates, on any graph, with a period of
/// random faults and then time to recover. Some nodes may stay slow or dead, but never so many that
/// the method cannot go on. Every tenth seed instead overlaps a crash with an undetected pause.
JobConfig draw_scenario(std::uint64_t seed);

}  // namespace hearsay::internal
