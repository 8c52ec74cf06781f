#include "runtime/node/node_supervisor.h"

#include <algorithm>
#include <utility>

#include <asio/post.hpp>

#include "actors/cluster/open_node.h"
#include "actors/learner/registry.h"
#include "data/cores.h"
#include "runtime/job/job_network.h"

namespace hearsay::internal {

NodeSupervisor::NodeSupervisor(const JobConfig& job, asio::io_context& io,
                               net::Transport& transport, Options options)
    : job_(job),
      io_(io),
      transport_(transport),
      options_(std::move(options)),
      policy_(options_.nodes.first, options_.nodes.size(), *this) {
  for (NodeId id = options_.nodes.first; id < options_.nodes.end; ++id) {
    nodes_.push_back({options_.checkpoints_of(id), asio::steady_timer(io)});
  }
}

std::shared_ptr<const Checkpoint> NodeSupervisor::read_checkpoint(NodeId id) const {
  const Node& node = nodes_.at(id - options_.nodes.first);
  const auto warn = [&](const std::string& text) {
    options_.on_report(id, NodeLog{"finds " + text});
  };
  return node.checkpoint ? node.checkpoint : node.store.read(warn);
}

void NodeSupervisor::start(NodeId id, StartState state) {
  Dataset shard = options_.shard_of(id);
  update_status(id, [&](NodeStatus& status) { status.rows = shard.size(); });
  HostedNode::Options hosting{
      .setup = setup_of(job_, options_.network, id),
      .policy = policy_of(job_),
      .origin = std::move(state),
      .shares_core = options_.nodes_on_machine > usable_cores(),
      .owns_thread = nodes_.size() == 1 && !options_.row_source && !job_.model.custom &&
                     !job_.algorithm.custom,
      .pauses_itself = options_.applies_faults,
      .write_checkpoint =
          [&node = node(id)](const Checkpoint& checkpoint) {
            node.store.write(checkpoint, Durability::machine);
            if (!node.store.is_somewhere()) {
              node.checkpoint = std::make_shared<const Checkpoint>(checkpoint);
            }
          },
      .on_report = [this, id](const NodeReport& report) { on_report(id, report); },
      .gossip = options_.gossip};
  if (options_.board != nullptr) {
    hosting.on_state = [this, id](NodeState now) {
      update_status(id, [&](NodeStatus& status) { status.state = std::move(now); });
    };
  }
  hosting.setup.row_source = options_.row_source;
  hosting.setup.threads = job_.compute.threads.value_or(
      std::max<std::size_t>(usable_cores() / options_.nodes_on_machine, 1));
  hosting.setup.solver_threads = job_.compute.threads.value_or(usable_cores());
  if (const auto own = std::ranges::find(options_.shard_digests, id, &ShardDigest::node);
      own != options_.shard_digests.end()) {
    hosting.setup.shard_digest = own->digest;
  }
  hosting.policy.snapshots = options_.takes_snapshots ? snapshot_policy_of(job_) : SnapshotPolicy{};
  Schema own = describe(shard, task_of(job_.model.loss));
  auto learner =
      (hosting.gossip ? make_open_learner : make_learner)(hosting.setup, std::move(shard));
  node(id).actors = std::make_unique<HostedNode>(std::move(hosting), transport_, std::move(own),
                                                 std::move(learner));
}

void NodeSupervisor::run() {
  const auto is_up = [](const Node& node) { return node.actors != nullptr; };
  while (!policy_.all_have_ended() || std::ranges::any_of(nodes_, is_up)) {
    HostedNode::serve(io_, nodes_.front().actors);
  }
}

void NodeSupervisor::interrupt() { stop(&HostedNode::interrupt); }

void NodeSupervisor::leave() { stop(&HostedNode::leave); }

void NodeSupervisor::notify_rows() {
  asio::post(io_, [this] { tell_all(&HostedNode::notify_rows); });
}

void NodeSupervisor::kill(NodeId id) {
  node(id).actors.reset();
  show_stage(id, Stage::halted);
}

void NodeSupervisor::restart(NodeId id, double seconds) {
  start(id, {read_checkpoint(id), seconds});
}

// The node's actor froze itself when it reported the fault.
void NodeSupervisor::pause(NodeId id) { show_stage(id, Stage::halted); }

void NodeSupervisor::resume(NodeId id) { node(id).actors->resume(); }

void NodeSupervisor::set_timer(NodeId id, Time delay) {
  after(id, delay, [this, id] { policy_.on_timer(id); });
}

void NodeSupervisor::report_lost(NodeId id, std::string cause) {
  show_stage(id, Stage::ended);
  options_.on_report(id, NodeOutcome{StopReason::failed, std::move(cause)});
}

void NodeSupervisor::on_report(NodeId id, const NodeReport& report) {
  if (const auto* progress = std::get_if<NodeProgress>(&report)) {
    update_status(id, [&](NodeStatus& status) {
      const auto earlier_loss = std::exchange(status.progress, *progress).loss;
      status.progress.loss = progress->loss ? progress->loss : earlier_loss;
    });
  }
  options_.on_report(id, report);
  if (const auto* outcome = std::get_if<NodeOutcome>(&report)) {
    constexpr Time time_for_last_frames{0.02};
    const bool has_peers = job_.network.nodes > 1 || options_.gossip;
    after(id, has_peers ? time_for_last_frames : Time(0), [this, id] {
      node(id).actors.reset();
      show_stage(id, Stage::ended);
    });
    policy_.on_end(id, outcome->model.has_value());
  } else if (const auto* fault = std::get_if<InjectedFault>(&report);
             fault != nullptr && options_.applies_faults) {
    policy_.on_fault(id, *fault);
  }
}

// In one handler, so that no node can restart in between and miss the request.
void NodeSupervisor::stop(void (HostedNode::*request)()) {
  asio::post(io_, [this, request] {
    tell_all(request);
    policy_.interrupt();
  });
}

void NodeSupervisor::tell_all(void (HostedNode::*request)()) const {
  for (const Node& node : nodes_) {
    if (node.actors) {
      std::invoke(request, *node.actors);
    }
  }
}

void NodeSupervisor::after(NodeId id, Time delay, std::function<void()> action) {
  node(id).timer.expires_after(net::to_ticks(delay));
  node(id).timer.async_wait([action = std::move(action)](std::error_code cancelled) {
    if (!cancelled) {
      action();
    }
  });
}

void NodeSupervisor::update_status(NodeId id,
                                   const std::function<void(NodeStatus&)>& change) const {
  if (options_.board != nullptr) {
    options_.board->update(id, change);
  }
}

void NodeSupervisor::show_stage(NodeId id, Stage stage) const {
  update_status(id, [stage](NodeStatus& status) { status.state = {stage}; });
}

}  // namespace hearsay::internal
