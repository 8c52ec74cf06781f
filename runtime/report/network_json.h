#pragma once

#include "runtime/formats/json_file.h"
#include "runtime/results/summary.h"

namespace hearsay::internal {

/// The "groups" and "links" of report.json. A group is one node, or a run of them in a network that
/// is too large to draw.
Json network_json(const RunResult& summary, const Graph& graph);

}  // namespace hearsay::internal
