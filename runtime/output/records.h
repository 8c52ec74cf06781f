#pragma once

#include <string>

#include "runtime/summary.h"

namespace hearsay {

/// The text of summary.json.
std::string summary_json(const Summary& summary, const Job& job);

/// The text of the summary.json of a node that runs by itself.
std::string node_summary_json(NodeId node, const NodeOutcome& outcome, const NodeProgress& last);

/// One line of metrics.jsonl.
std::string metrics_line(NodeId node, const NodeProgress& progress);

}  // namespace hearsay
