#pragma once

#include <array>
#include <chrono>
#include <vector>

#include "runtime/cluster/backend.h"
#include "runtime/job/node_range.h"
#include "runtime/results/history.h"

namespace hearsay::internal {

/// Takes the nodes' reports while a job runs. It writes the pid files and the metrics, passes on
/// progress and log messages, and keeps the outcomes. What it keeps and logs is bounded, however
/// long the job or large the network. Use it on the thread that runs the job.
class RunMonitor {
 public:
  /// The first three must outlive this object.
  RunMonitor(const Backend& backend, OutputDirectory& out, const RunContext& context,
             History history);

  void on_process_started(NodeId id, int pid);

  /// A NodeOutcome ends the node, and later reports about it are ignored.
  void on_report(NodeId id, NodeReport report);

  /// Ends those of `nodes` that have not ended yet, as failed.
  void lose(NodeRange nodes, const std::string& cause);

  /// The number of nodes that have not ended.
  [[nodiscard]] std::size_t running() const { return running_; }

  [[nodiscard]] const std::vector<NodeProgress>& latest() const { return latest_; }
  std::vector<NodeOutcome> take_outcomes() { return std::move(outcomes_); }
  /// The times at which the fault plan crashed a node.
  [[nodiscard]] const std::vector<double>& crashes_of(NodeId id) const {
    return nodes_[id].crashes;
  }
  History take_history() { return std::move(history_); }

 private:
  struct Node {
    bool has_ended = false;
    bool has_pid_file = false;
    bool latest_is_written = true;
    double next_line_at = 0;
    Traffic sent_before_crash;
    std::vector<double> crashes;
  };

  void handle(NodeId id, const NodeProgress& progress);
  void handle(NodeId id, const NodeLog& message);
  void handle(NodeId id, const InjectedFault& fault);
  void handle(NodeId id, NodeSnapshot snapshot) { history_.add(id, std::move(snapshot)); }
  void handle(NodeId id, NodeOutcome outcome);
  void write_latest(NodeId id);
  void log(Level level, std::string text, NodeId id);
  [[nodiscard]] Progress combined() const;

  const Backend& backend_;
  OutputDirectory& out_;
  const RunContext& context_;
  std::vector<Node> nodes_;
  std::vector<NodeProgress> latest_;
  std::vector<NodeOutcome> outcomes_;
  History history_;
  std::size_t running_;
  std::size_t reports_due_;
  std::array<std::size_t, 4> logged_{};  ///< The messages of each level in this minute.
  std::chrono::steady_clock::time_point quota_renewed_at_;
};

}  // namespace hearsay::internal
