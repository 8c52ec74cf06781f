#include "runtime/node/node_supervisor.h"

#include <utility>

#include "actors/learner/registry.h"
#include "runtime/checkpoints/job_checkpoints.h"
#include "runtime/job/job_network.h"
#include "runtime/results/node_observer.h"

namespace hearsay::internal {

NodeSupervisor::NodeSupervisor(const Home& home, NodeId id)
    : home_(home), id_(id), store_(home.checkpoints.of(id)), timer_(home.transport.executor()) {}

void NodeSupervisor::start(std::shared_ptr<const Checkpoint> resume_point) {
  come_to_life({std::move(resume_point)});
}

void NodeSupervisor::stop_job() {
  if (node_) {
    node_->interrupt();
  } else {
    give_up_if_halted();
  }
}

void NodeSupervisor::leave() {
  if (node_) {
    node_->leave();
  } else {
    give_up_if_halted();
  }
}

void NodeSupervisor::notify_rows() {
  if (node_) {
    node_->notify_rows();
  }
}

void NodeSupervisor::give_up_if_halted() {
  if (is_halted()) {
    hear(NodeOutcome{StopReason::failed, why_lost(*halt_)});
  }
}

void NodeSupervisor::come_to_life(StartState origin) {
  Dataset shard = home_.give_shard ? home_.give_shard(id_) : home_.data.shards[id_];
  HostedNode::Options options{
      .setup = setup_of(home_.job, home_.data.network, id_),
      .policy = policy_of(home_.job),
      .origin = std::move(origin),
      .shares_core = home_.shares_core,
      .owns_thread = home_.owns_thread,
      .pauses_itself = true,
      .write_checkpoint =
          [this](const Checkpoint& checkpoint) {
            store_.write(checkpoint, Durability::machine);
            if (!store_.is_somewhere()) {
              kept_ = std::make_shared<const Checkpoint>(checkpoint);
            }
          },
      .on_report =
          [this](NodeReport report) {
            std::visit([this](auto& news) { hear(std::move(news)); }, report);
          },
      .on_state =
          [this](NodeState now) {
            home_.board.update(id_, [&](NodeStatus& status) { status.state = std::move(now); });
          }};
  home_.board.update(id_, [&](NodeStatus& status) { status.rows = shard.size(); });
  options.setup.row_source = home_.row_source;
  options.policy.snapshots =
      home_.takes_snapshots ? snapshot_policy_of(home_.job) : SnapshotPolicy{};
  Schema own = describe(shard, task_of(home_.job.model.loss));
  auto learner = make_learner(options.setup, std::move(shard));
  node_ = std::make_unique<HostedNode>(std::move(options), home_.transport, std::move(own),
                                       std::move(learner));
}

std::shared_ptr<const Checkpoint> NodeSupervisor::read_checkpoint() const {
  return kept_ ? kept_
               : store_.read([this](const std::string& text) { hear(NodeLog{"finds " + text}); });
}

void NodeSupervisor::after(Time delay, std::function<void()> action) {
  timer_.expires_after(net::to_ticks(delay));
  timer_.async_wait([action = std::move(action)](std::error_code cancelled) {
    if (!cancelled) {
      action();
    }
  });
}

void NodeSupervisor::show(Stage stage) {
  home_.board.update(id_, [stage](NodeStatus& status) { status.state = {stage}; });
}

void NodeSupervisor::hear(const NodeProgress& progress) {
  halt_.reset();  // It has woken, if it was paused.
  home_.board.update(id_, [&](NodeStatus& status) {
    const auto earlier_loss = std::exchange(status.progress, progress).loss;
    status.progress.loss = progress.loss ? progress.loss : earlier_loss;
  });
  home_.on_report(id_, progress);
}

void NodeSupervisor::hear(const NodeLog& remark) const { home_.on_report(id_, remark); }

void NodeSupervisor::hear(const InjectedFault& halt) {
  home_.on_report(id_, halt);
  halt_ = halt;
  if (halt.is_crash || !halt.until) {
    node_.reset();
  }
  show(Stage::halted);
  if (!halt.until) {
    give_up_if_halted();
  } else if (halt.is_crash) {
    after(Time(*halt.until - halt.at), [this] {
      if (!outcome_) {
        come_to_life({read_checkpoint(), std::exchange(halt_, std::nullopt)->until});
      }
    });
  }
}

void NodeSupervisor::hear(NodeOutcome outcome) {
  constexpr Time time_for_last_frames{0.02};
  after(home_.job.network.nodes > 1 ? time_for_last_frames : Time(0), [this] {
    node_.reset();
    show(Stage::ended);
  });
  outcome_ = outcome;
  home_.on_report(id_, std::move(outcome));
}

}  // namespace hearsay::internal
