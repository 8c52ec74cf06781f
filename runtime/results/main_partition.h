#pragma once

#include <vector>

#include "actors/protocol/reports.h"

namespace hearsay::internal {

/// The living nodes that ended out of reach of the main group, ascending. That is the largest group
/// with a model; one that stalled comes after any that did not. Groups that tie are all main.
std::vector<NodeId> outside_main_partition(const std::vector<NodeOutcome>& outcomes);

}  // namespace hearsay::internal
