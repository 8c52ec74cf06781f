#pragma once

#include <string>

#include "runtime/results/summary.h"

namespace hearsay::internal {

/// The text of summary.json.
std::string summary_json(const RunResult& summary, const JobConfig& job);

/// The text of a single node's summary.json, as `hearsay node` writes it. `shard_rows` has the
/// size of every shard, or is empty if they are not all known.
std::string node_summary_json(NodeId node, const NodeOutcome& outcome, const NodeProgress& last,
                              const std::optional<Scores>& test,
                              const std::vector<std::size_t>& shard_rows);

/// The time at which a node's next line of metrics.jsonl is due. The interval grows with time, so
/// that a long job still leaves a short file.
constexpr double next_metrics_after(double seconds) { return 1.001 * seconds; }

/// One line of metrics.jsonl.
std::string metrics_line(NodeId node, const NodeProgress& progress);

}  // namespace hearsay::internal
