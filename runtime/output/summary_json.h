#pragma once

#include <string>

#include "runtime/results/summary.h"

namespace hearsay::internal {

/// The text of summary.json.
std::string summary_json(const RunResult& summary, const JobConfig& job);

/// The text of the summary.json of a node that runs by itself.
std::string node_summary_json(NodeId node, const NodeOutcome& outcome, const NodeProgress& last,
                              const std::optional<Score>& test);

/// When a node's next line is due. They grow sparser, so that a long job leaves a short file.
constexpr double next_metrics_after(double seconds) { return 1.001 * seconds; }

/// One line of metrics.jsonl.
std::string metrics_line(NodeId node, const NodeProgress& progress);

}  // namespace hearsay::internal
