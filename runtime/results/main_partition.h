#pragma once

#include <vector>

#include "actors/protocol/reports.h"

namespace hearsay::internal {

/// Returns the surviving nodes that ended outside the main partition, in ascending order.
/// Partitions are ranked by whether they have a model, then by whether they avoided stalling, then
/// by size. All partitions that tie for first place count as main.
std::vector<NodeId> outside_main_partition(const std::vector<NodeOutcome>& outcomes);

}  // namespace hearsay::internal
