#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "runtime/checkpoints/job_checkpoints.h"
#include "runtime/simulation/simulator.h"

namespace hearsay::internal::test {

/// The simulator, with a record of what each node has done.
///
/// A job with no budget and no tolerance gets gossip's own default budget. Otherwise the finish
/// would make every model exact, and hide whatever the gossip had got wrong.
class VirtualNetwork {
 public:
  struct Node {
    std::shared_ptr<const Schema> schema;
    std::size_t effects = 0;
    std::size_t messages_read = 0;  ///< Messages delivered to its algorithm.
    NodeProgress progress;
    std::vector<std::string> warnings;
    std::vector<InjectedFault> injected_faults;
    std::shared_ptr<const Group> group;  ///< Its group after the latest view change.
    std::shared_ptr<const Checkpoint> checkpoint;
    std::optional<NodeOutcome> outcome;
  };

  /// Splits the data as the job says, and starts every node. `faults` are added to the job's own.
  VirtualNetwork(const JobConfig& job, const Dataset& data, const FaultPlan& faults = {});
  VirtualNetwork(JobConfig job, std::vector<Dataset> shards, const FaultPlan& faults = {},
                 ResumePoints disks = {});

  /// Runs until every node has ended, or for `limit` of virtual time.
  void run(Time limit = Time(1000)) { simulator_.run_for(limit); }

  void tell(NodeId id, Event event) { simulator_.tell(id, std::move(event)); }
  void crash(NodeId id) { simulator_.crash(id); }
  void restart(NodeId id, StartState origin = {}) { simulator_.start_again(id, std::move(origin)); }

  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }
  [[nodiscard]] const NodeOutcome& outcome(NodeId id) const {
    return nodes_.at(id).outcome.value();
  }
  [[nodiscard]] const Matrix& model(NodeId id) const {
    return outcome(id).model.value().parameters;
  }
  [[nodiscard]] std::uint64_t rows_seen() const;
  [[nodiscard]] std::uint64_t messages_read() const;
  [[nodiscard]] std::uint64_t trace_hash() const { return simulator_.trace_hash(); }

 private:
  void record(NodeId id, const Effect& effect);

  JobConfig job_;
  std::vector<Dataset> shards_;
  std::vector<Node> nodes_;
  Simulator simulator_;
};

/// Drops, duplicates and reorders frames, from the start of schema agreement onwards.
FaultPlan rough_links(double drop, double duplicate, double max_delay_ms);

inline Fault slow(NodeId node, double factor) {
  return {.kind = FaultKind::slow, .nodes = {node}, .factor = factor};
}

inline Fault crash(std::vector<NodeId> nodes, double from, std::optional<double> until = {}) {
  return {.kind = FaultKind::crash, .from = from, .until = until, .nodes = std::move(nodes)};
}

/// Partitions `side` from the other nodes.
inline Fault partition(std::vector<NodeId> side, double from, std::optional<double> until = {}) {
  return {.kind = FaultKind::partition, .from = from, .until = until, .groups = {std::move(side)}};
}

/// Each node's rows under the job's split and algorithm.
std::vector<Dataset> shards_of(const JobConfig& job, const Dataset& data);

/// Builds a job from space-separated settings, such as "algorithm.name=dgd".
JobConfig job_with(const std::string& settings);

}  // namespace hearsay::internal::test
