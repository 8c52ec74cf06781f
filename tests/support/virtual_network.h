#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "runtime/simulation/simulator.h"

namespace hearsay::test {

/// The simulator, with a record of what each node has done.
class VirtualNetwork {
 public:
  struct Node {
    std::shared_ptr<const Schema> schema;
    std::size_t effects = 0;
    std::size_t letters_read = 0;  ///< By its algorithm.
    NodeProgress progress;
    std::vector<std::string> warnings;
    std::optional<NodeOutcome> outcome;
  };

  /// Shares out the data as the job says, and starts every node.
  VirtualNetwork(const Job& job, const Dataset& data, Weather weather = {});
  VirtualNetwork(Job job, std::vector<Dataset> shards, Weather weather = {});

  /// Runs until every node is gone, or for this long.
  void run(Time limit = Time(1000)) { simulator_.run_for(limit); }

  void tell(NodeId id, Event event) { simulator_.tell(id, std::move(event)); }
  void crash(NodeId id) { simulator_.crash(id); }
  void restart(NodeId id) { simulator_.restart(id); }

  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }
  [[nodiscard]] const NodeOutcome& outcome(NodeId id) const {
    return nodes_.at(id).outcome.value();
  }
  [[nodiscard]] const Matrix& model(NodeId id) const {
    return outcome(id).model.value().parameters;
  }
  [[nodiscard]] std::uint64_t rows_seen() const;
  [[nodiscard]] std::uint64_t letters_read() const;
  [[nodiscard]] std::uint64_t trace_hash() const { return simulator_.trace_hash(); }

 private:
  void record(NodeId id, const Effect& effect);

  Job job_;
  std::vector<Dataset> shards_;
  std::vector<Node> nodes_;
  Simulator simulator_;
};

/// Each node's rows under the job's split and algorithm.
std::vector<Dataset> shards_of(const Job& job, const Dataset& data);

/// A job from settings such as "algorithm.name=dgd", between spaces.
Job job_with(const std::string& settings);

}  // namespace hearsay::test
