#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "actors/hosting/hosted_node.h"
#include "runtime/checkpoints/job_checkpoints.h"
#include "runtime/job/job_data.h"
#include "runtime/node/node_status.h"

namespace hearsay::internal {

/// A node in this process, through all its incarnations. If the
/// fault plan crashes it, it loses its connections and all but its checkpoint.
/// Use it on the switchboard's thread.
class NodeSupervisor {
 public:
  /// The references must outlive this object.
  struct Home {
    const JobConfig& job;
    const JobData& data;
    net::Transport& transport;
    StatusBoard& board;
    JobCheckpoints checkpoints;
    bool shares_core = false;
    std::function<void(NodeId, const NodeReport&)> on_report;
    std::shared_ptr<RowSource> row_source;
    bool takes_snapshots = false;  ///< Someone gathers the nodes' snapshots.
    bool owns_thread = false;      ///< See HostedNode::Options.
    /// If it is set, it gives a node its rows in place of a copy of those in `data`.
    std::function<Dataset(NodeId)> give_shard;
  };

  NodeSupervisor(const Home& home, NodeId id);

  /// Throws InputError for one of another job.
  [[nodiscard]] std::shared_ptr<const Checkpoint> read_checkpoint() const;

  /// `resume_point` may be null.
  void start(std::shared_ptr<const Checkpoint> resume_point);

  /// Takes the place of io.run_one().
  void serve(asio::io_context& io) const { HostedNode::serve(io, node_); }

  void stop_job();
  void leave();
  void notify_rows();

  /// It ends as lost, if a fault has it halted.
  void give_up_if_halted();

  [[nodiscard]] bool is_halted() const { return halt_ && !outcome_; }
  [[nodiscard]] bool has_ended() const { return outcome_ && !node_; }
  NodeOutcome take_outcome() { return std::move(outcome_.value()); }

 private:
  void come_to_life(StartState origin);
  void after(Time delay, std::function<void()> action);
  void show(Stage stage);

  void hear(const NodeProgress& progress);
  void hear(const NodeLog& remark) const;
  void hear(NodeSnapshot snapshot) const { home_.on_report(id_, std::move(snapshot)); }
  void hear(const InjectedFault& halt);
  void hear(NodeOutcome outcome);

  const Home& home_;
  NodeId id_;
  CheckpointStore store_;
  std::shared_ptr<const Checkpoint> kept_;  ///< In place of a file, if the store is nowhere.
  asio::steady_timer timer_;
  std::optional<InjectedFault> halt_;
  std::optional<NodeOutcome> outcome_;
  std::unique_ptr<HostedNode> node_;
};

}  // namespace hearsay::internal
