#pragma once

#include <vector>

#include "actors/protocol/reports.h"

namespace hearsay::internal {

/// The outcome whose measurement covers the most rows. Null if no node has a measurement.
const NodeOutcome* main_conclusion(const std::vector<NodeOutcome>& outcomes);

/// Returns the surviving nodes that ended outside the main partition, in ascending order. That is
/// the partition of the main conclusion. If there is none, partitions are ranked by whether they
/// have a model, then by whether they avoided stalling, then by size. All partitions that tie for
/// first place count as main.
std::vector<NodeId> outside_main_partition(const std::vector<NodeOutcome>& outcomes);

}  // namespace hearsay::internal
