#pragma once

#include <array>
#include <chrono>
#include <vector>

#include "runtime/cluster/run.h"
#include "runtime/results/history.h"
#include "runtime/results/node_observer.h"

namespace hearsay::internal {

/// Follows a job while it runs: writes the pid files and the metrics, and passes on progress and
/// warnings. What it keeps and says is bounded, however long the job or large the network.
class RunMonitor {
 public:
  /// The first three must outlive this object.
  RunMonitor(const JobData& data, OutputDirectory& out, const RunContext& options, History history);

  /// They refer to this object.
  NodeObserver events();

  [[nodiscard]] const std::vector<NodeProgress>& latest() const { return latest_; }
  History take_history() { return std::move(history_); }

 private:
  struct Node {
    bool has_pid_file = false;
    bool latest_is_written = true;
    double next_line_at = 0;
    Traffic sent_before_crash;
  };

  void on_progress(NodeId id, const NodeProgress& progress);
  void on_halt(NodeId id, const InjectedFault& halt);
  void on_end(NodeId id);
  void write_latest(NodeId id);
  void say(const LogRecord& record);
  [[nodiscard]] Progress combined() const;

  const JobData& data_;
  OutputDirectory& out_;
  const RunContext& options_;
  std::vector<Node> nodes_;
  std::vector<NodeProgress> latest_;
  History history_;
  std::size_t running_;
  std::size_t reports_due_;
  std::array<std::size_t, 4> said_{};  ///< At each level.
  std::chrono::steady_clock::time_point quota_renewed_at_;
};

}  // namespace hearsay::internal
