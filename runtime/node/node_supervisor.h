#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include <asio/steady_timer.hpp>

#include "actors/faults/restart_policy.h"
#include "actors/hosting/hosted_node.h"
#include "algorithms/finish/shard_digests.h"
#include "runtime/checkpoints/checkpoint_store.h"
#include "runtime/node/node_status.h"

namespace hearsay::internal {

/// Runs the nodes of this process, and crashes, pauses and restarts them as the fault plan says.
/// Use it on the thread that runs `io`, except where noted.
class NodeSupervisor : private NodeControl {
 public:
  struct Options {
    NodeRange nodes;
    std::shared_ptr<const Network> network;
    std::function<CheckpointStore(NodeId)> checkpoints_of;  ///< Called once for each node.
    std::function<Dataset(NodeId)> shard_of;                ///< Called whenever a node starts.
    std::function<void(NodeId, const NodeReport&)> on_report;
    StatusBoard* board = nullptr;           ///< If set, it is kept up to date.
    std::shared_ptr<RowSource> row_source;  ///< For a node that learns from a stream.
    std::size_t nodes_on_machine = 1;       ///< Of this job, in any process.
    bool takes_snapshots = false;           ///< For the learning curve.
    /// False if a launcher acts on InjectedFault reports, by sending signals to this process.
    bool applies_faults = true;
    std::vector<ShardDigest> shard_digests{};  ///< See JobData.
    std::optional<Gossip::Options> gossip{};   ///< For a member of an open cluster.
  };

  /// The first three must outlive this object.
  NodeSupervisor(const JobConfig& job, asio::io_context& io, net::Transport& transport,
                 Options options);

  /// Returns null if there is none. Throws InputError for the checkpoint of another job.
  [[nodiscard]] std::shared_ptr<const Checkpoint> read_checkpoint(NodeId id) const;

  /// Call it for each node before run().
  void start(NodeId id, StartState state);

  /// Returns once every node has ended or been given up. Each has then reported a NodeOutcome.
  void run();

  // These may be called from any thread. See HostedNode.
  void interrupt();
  void leave();
  void notify_rows();

 private:
  struct Node {
    CheckpointStore store;
    asio::steady_timer timer;
    std::shared_ptr<const Checkpoint> checkpoint;  ///< Kept here if the store has no directory.
    std::unique_ptr<HostedNode> actors;            ///< Null while the node is down.
  };

  void kill(NodeId id) override;
  void restart(NodeId id, double seconds) override;
  void pause(NodeId id) override;
  void resume(NodeId id) override;
  void set_timer(NodeId id, Time delay) override;
  void report_lost(NodeId id, std::string cause) override;

  void on_report(NodeId id, const NodeReport& report);
  void stop(void (HostedNode::*request)());
  void tell_all(void (HostedNode::*request)()) const;
  void after(NodeId id, Time delay, std::function<void()> action);
  void update_status(NodeId id, const std::function<void(NodeStatus&)>& change) const;
  void show_stage(NodeId id, Stage stage) const;
  Node& node(NodeId id) { return nodes_.at(id - options_.nodes.first); }

  const JobConfig& job_;
  asio::io_context& io_;
  net::Transport& transport_;
  Options options_;
  RestartPolicy policy_;
  std::deque<Node> nodes_;
};

}  // namespace hearsay::internal
