#pragma once

#include <cstdint>

#include "runtime/job/job.h"

namespace hearsay::internal {

/// Draws a small job from a seed: any method that communicates, on any graph, with a period of
/// random faults and then time to recover. Some nodes may stay slow or dead, but never so many that
/// the method cannot go on. Every tenth seed instead overlaps a crash with an undetected pause,
/// and in every fourth, nodes join and leave.
JobConfig draw_scenario(std::uint64_t seed);

/// Of the seeds from `first` on whose nodes join and leave, the one at `index`.
constexpr std::uint64_t seed_with_joins(std::uint64_t first, std::uint64_t index) {
  return (first | 3U) + 4 * index;
}

}  // namespace hearsay::internal
