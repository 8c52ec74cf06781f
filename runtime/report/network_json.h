#pragma once

#include "runtime/formats/json_file.h"
#include "runtime/results/summary.h"

namespace hearsay::internal {

/// Returns the "groups" and "links" fields of report.json. A group is one node, or a range of
/// consecutive nodes if the network is too large to draw in full.
Json network_json(const RunResult& summary, const Graph& graph);

}  // namespace hearsay::internal
