#include "runtime/node/node_supervisor.h"

#include <utility>

#include "actors/learner/registry.h"
#include "runtime/checkpoints/job_checkpoints.h"
#include "runtime/job/job_network.h"
#include "runtime/results/node_observer.h"

namespace hearsay::internal {

Resident::Resident(const Home& home, NodeId id)
    : home_(home), id_(id), store_(home.checkpoints.of(id)), timer_(home.switchboard.executor()) {}

void Resident::start(std::shared_ptr<const Checkpoint> resume_point) {
  come_to_life({std::move(resume_point)});
}

void Resident::stop_job() {
  if (node_) {
    node_->interrupt();
  } else {
    give_up_if_halted();
  }
}

void Resident::leave() {
  if (node_) {
    node_->leave();
  } else {
    give_up_if_halted();
  }
}

void Resident::nudge() {
  if (node_) {
    node_->nudge();
  }
}

void Resident::give_up_if_halted() {
  if (is_halted()) {
    hear(NodeOutcome{StopReason::failed, why_lost(*halt_)});
  }
}

void Resident::come_to_life(Origin origin) {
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
      .on_condition =
          [this](Condition now) {
            home_.board.update(id_, [&](NodeStatus& status) { status.condition = std::move(now); });
          }};
  home_.board.update(id_, [&](NodeStatus& status) { status.rows = shard.size(); });
  options.setup.live = home_.live;
  options.policy.watch = home_.is_watched ? watch_of(home_.job) : WatchPolicy{};
  Schema own = describe(shard, task_of(home_.job.model.loss));
  auto learner = make_learner(options.setup, std::move(shard));
  node_ = std::make_unique<HostedNode>(std::move(options), home_.switchboard, std::move(own),
                                       std::move(learner));
}

std::shared_ptr<const Checkpoint> Resident::read_checkpoint() const {
  return kept_
             ? kept_
             : store_.read([this](const std::string& text) { hear(NodeRemark{"finds " + text}); });
}

void Resident::after(Time delay, std::function<void()> action) {
  timer_.expires_after(net::to_ticks(delay));
  timer_.async_wait([action = std::move(action)](std::error_code cancelled) {
    if (!cancelled) {
      action();
    }
  });
}

void Resident::show(Stage stage) {
  home_.board.update(id_, [stage](NodeStatus& status) { status.condition = {stage}; });
}

void Resident::hear(const NodeProgress& progress) {
  halt_.reset();  // It has woken, if it was paused.
  home_.board.update(id_, [&](NodeStatus& status) {
    const auto earlier_loss = std::exchange(status.progress, progress).loss;
    status.progress.loss = progress.loss ? progress.loss : earlier_loss;
  });
  home_.on_report(id_, progress);
}

void Resident::hear(const NodeRemark& remark) const { home_.on_report(id_, remark); }

void Resident::hear(const NodeHalt& halt) {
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

void Resident::hear(NodeOutcome outcome) {
  constexpr Time time_for_last_frames{0.02};
  after(home_.job.network.nodes > 1 ? time_for_last_frames : Time(0), [this] {
    node_.reset();
    show(Stage::ended);
  });
  outcome_ = outcome;
  home_.on_report(id_, std::move(outcome));
}

}  // namespace hearsay::internal
