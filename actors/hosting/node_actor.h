#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <utility>

#include <caf/typed_event_based_actor.hpp>

#include "actors/hosting/actor_types.h"
#include "actors/hosting/failure.h"
#include "actors/hosting/learner_actor.h"
#include "actors/hosting/writer_actor.h"
#include "actors/protocol/node_machine.h"
#include "algorithms/finish/constants.h"
#include "algorithms/model/loss.h"
#include "net/mesh.h"

namespace hearsay::internal {

/// Room for 16 floats a weight, which is more than any message or schema takes, and for the Hessian
/// that the finish sums.
inline std::size_t largest_body_for(const Schema& schema) {
  const auto outputs = static_cast<std::size_t>(outputs_for(schema.classes.size()));
  const std::size_t weights = outputs * (schema.width + 1);
  const std::size_t side = std::min<std::size_t>(weights, finish::max_newton_weights_without_l2);
  return (std::size_t{4} << 20U) + 64 * weights + sizeof(double) * side * side;
}

/// Feeds its mailbox to a NodeMachine and carries out the effects. It spawns and monitors the
/// learner and the checkpoint writer.
class NodeActor : public NodeHandle::base {
 public:
  struct Parts {
    std::shared_ptr<NodeMachine> logic;
    std::shared_ptr<Learner> learner;
    bool shares_core = false;
    bool pauses_itself = false;
    std::shared_ptr<net::Mesh> mesh;
    WriterActor::Write write_checkpoint;
    std::function<void(NodeReport)> report;
    std::function<void(NodeState)> show_state;  ///< May be empty.
  };

  NodeActor(caf::actor_config& config, Parts parts)
      : NodeHandle::base(config), parts_(std::move(parts)) {}

  void on_exit() override {
    if (learner_) {
      send_exit(std::exchange(learner_, nullptr), caf::exit_reason::user_shutdown);
    }
    if (writer_) {
      send_exit(std::exchange(writer_, nullptr), caf::exit_reason::user_shutdown);
    }
  }

 protected:
  behavior_type make_behavior() override {
    set_exception_handler([this](std::exception_ptr& exception) {
      parts_.report(NodeOutcome{StopReason::failed, explain_failure(exception).cause});
      return to_exit_reason(exception);
    });
    learner_ = spawn<LearnerActor, caf::monitored>(std::move(parts_.learner), parts_.shares_core);
    set_down_handler([this](const caf::down_msg& down) { handle(from_exit_reason(down.reason)); });
    handle(Start{});
    return {
        pass_on<Interrupt>(),
        pass_on<Leave>(),
        pass_on<RowsAvailable>(),
        pass_on<LinkUp>(),
        pass_on<LinkDown>(),
        pass_on<LinkBusy>(),
        [this](FrameArrived& arrival, const net::Mesh::Credit& held_until_handled) {
          handle(std::move(arrival), held_until_handled);
        },
        pass_on<TimerFired>(),
        pass_on<Stored>(),
        pass_on<Begun>(),
        pass_on<TurnTaken>(),
        pass_on<Delivered>(),
        pass_on<Saved>(),
        pass_on<Regrouped>(),
        pass_on<PeerNoted>(),
        pass_on<SnapshotTaken>(),
        pass_on<ModelCollected>(),
        pass_on<FinishReply>(),
        pass_on<Resolved>(),
        pass_on<Contacted>(),
        pass_on<Located>(),
        [this](Resume /*resume*/) { unpause(); },
    };
  }

 private:
  template <class Message>
  std::function<void(Message&)> pass_on() {
    return [this](Message& message) { handle(std::move(message)); };
  }

  // The steady clock is the same for every process on a machine.
  void handle(Event event, const net::Mesh::Credit& credit = nullptr) {
    if (is_paused_) {
      held_.emplace_back(std::move(event), credit);
      return;
    }
    const bool may_change_state = !credit && !std::holds_alternative<TurnTaken>(event) &&
                                  !std::holds_alternative<Delivered>(event) &&
                                  !std::holds_alternative<RowsAvailable>(event);
    const Time now = std::chrono::steady_clock::now().time_since_epoch();
    effects_.clear();
    parts_.logic->handle(std::move(event), now, effects_);
    if (may_change_state && parts_.show_state) {
      parts_.show_state(parts_.logic->state());
    }
    for (Effect& effect : effects_) {
      std::visit([this](auto& wanted) { carry_out(wanted); }, effect);
    }
  }

  void unpause() {
    is_paused_ = false;
    for (auto& [event, credit] : std::exchange(held_, {})) {
      handle(std::move(event), credit);
    }
  }

  void carry_out(Transmit& transmit) const {
    parts_.mesh->send(transmit.to, transmit.incarnation, std::move(transmit.frame), transmit.delay);
  }

  void carry_out(const Connect& connect) const {
    parts_.mesh->connect(connect.peer, connect.address);
  }

  void carry_out(const Release& release) const { parts_.mesh->release(release.peer); }

  void carry_out(const Resolve& resolve) const {
    parts_.mesh->resolve(resolve.name, resolve.failure_level);
  }

  void carry_out(const Contact& contact) const {
    parts_.mesh->contact(contact.address, contact.failure_level);
  }

  void carry_out(const Disconnect& disconnect) const { parts_.mesh->disconnect(disconnect.peer); }

  void carry_out(const SetTimer& timer) {
    delayed_anon_send(NodeHandle(this), std::chrono::ceil<std::chrono::microseconds>(timer.delay),
                      TimerFired{timer.timer, timer.owner});
  }

  void carry_out(Store& store) {
    if (!writer_) {
      writer_ = spawn<WriterActor, caf::monitored + caf::detached>(parts_.write_checkpoint);
    }
    send(writer_, std::move(store));
  }

  void carry_out(LearnerRequest& request) {
    // A learner that can begin again has no such limit, because the next schema may be larger.
    if (const auto* begin = std::get_if<Begin>(&request); begin != nullptr && !begin->setup) {
      parts_.mesh->limit_bodies(largest_body_for(*begin->schema));
    }
    std::visit([this](auto& message) { send(learner_, std::move(message)); }, request);
  }

  void carry_out(NodeReport& report) {
    if (std::holds_alternative<NodeOutcome>(report)) {
      quit();
    }
    // Freeze now, and not a message later, so that the pause begins at the planned time.
    if (std::holds_alternative<InjectedFault>(report) && parts_.pauses_itself) {
      is_paused_ = true;
    }
    parts_.report(std::move(report));
  }

  Parts parts_;
  LearnerHandle learner_;
  WriterHandle writer_;
  std::vector<Effect> effects_;
  bool is_paused_ = false;
  std::vector<std::pair<Event, net::Mesh::Credit>> held_;  ///< While it is paused.
};

}  // namespace hearsay::internal
