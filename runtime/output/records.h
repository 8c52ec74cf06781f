#pragma once

#include <string>

#include "runtime/summary.h"

namespace hearsay {

/// The text of summary.json.
std::string summary_json(const Summary& summary, const Job& job);

/// One line of metrics.jsonl.
std::string metrics_line(NodeId node, const NodeProgress& progress);

}  // namespace hearsay
