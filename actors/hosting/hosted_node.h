#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <asio/io_context.hpp>

#include "actors/gossip/gossip.h"
#include "actors/learner/learner.h"
#include "actors/protocol/checkpoint.h"
#include "actors/protocol/node_policy.h"
#include "actors/protocol/node_state.h"
#include "actors/protocol/reports.h"
#include "net/transport.h"

namespace hearsay::internal {

/// A real node, as opposed to a simulated one: CAF actors for its protocol and its learner, and
/// links to its neighbours through a Transport. Create and destroy it on the transport's thread.
class HostedNode {
 public:
  struct Options {
    NodeSetup setup;
    NodePolicy policy;
    StartState origin;
    /// Set when nodes outnumber cores. The node then gives up its core before each turn, so that
    /// the nodes alternate by turns and not by the kernel's far longer time slices.
    bool shares_core = false;
    /// Set when this is the only node on the transport, and runs none of the user's
    /// code. Its thread must then be driven by serve().
    bool owns_thread = false;
    /// If set, the node freezes when it reports an InjectedFault, until resume() is called.
    /// Otherwise the receiver of the report must freeze the whole process.
    bool pauses_itself = false;
    /// Called on a thread of its own. What it throws becomes a warning.
    std::function<void(const Checkpoint&)> write_checkpoint;
    /// Called on the transport's thread. A NodeOutcome comes last.
    std::function<void(NodeReport)> on_report;
    /// Called on any thread, several times a second. May be empty.
    std::function<void(NodeState)> on_state;
    /// Set for a member of an open cluster, whose learner must come from make_open_learner().
    std::optional<Gossip::Options> gossip{};
  };

  /// `own` describes the shard that `learner` holds.
  HostedNode(Options options, net::Transport& transport, Schema own,
             std::unique_ptr<Learner> learner);
  HostedNode(const HostedNode&) = delete;
  HostedNode& operator=(const HostedNode&) = delete;

  /// Waits for the learner to finish its current turn.
  ~HostedNode();

  /// Call this in place of io.run_one(). `node` may be null, or be reset during the call.
  static void serve(asio::io_context& io, const std::unique_ptr<HostedNode>& node);

  /// Stops the whole job early, with a model.
  void interrupt();

  /// Writes a checkpoint and ends with a model. The other nodes go on.
  void leave();

  /// Ends a pause. See Options::pauses_itself.
  void resume();

  /// Tells a node that learns from a stream that rows have arrived.
  void notify_rows();

 private:
  class Actors;
  std::unique_ptr<Actors> actors_;
};

}  // namespace hearsay::internal
