#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <utility>

#include <caf/typed_event_based_actor.hpp>

#include "actors/hosting/actor_types.h"
#include "actors/hosting/failure.h"
#include "actors/hosting/learner_actor.h"
#include "actors/protocol/node_logic.h"
#include "net/mesh.h"

namespace hearsay {

/// Feeds its mailbox to a NodeLogic and carries out the effects. It spawns and monitors the
/// learner.
class NodeActor : public NodeHandle::base {
 public:
  struct Parts {
    std::shared_ptr<NodeLogic> logic;
    std::shared_ptr<Learner> learner;
    bool shares_core = false;
    net::Mesh* mesh = nullptr;
    std::function<void(NodeReport)> report;
  };

  NodeActor(caf::actor_config& config, Parts parts)
      : NodeHandle::base(config), parts_(std::move(parts)) {}

  void on_exit() override {
    if (learner_) {
      send_exit(std::exchange(learner_, nullptr), caf::exit_reason::user_shutdown);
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
        pass_on<LinkUp>(),
        pass_on<LinkDown>(),
        [this](FrameArrived& arrival, const net::Mesh::Ticket& /*held_until_handled*/) {
          handle(std::move(arrival));
        },
        pass_on<TimerFired>(),
        pass_on<Begun>(),
        pass_on<TurnTaken>(),
        pass_on<Delivered>(),
        pass_on<Finished>(),
    };
  }

 private:
  template <class Message>
  std::function<void(Message&)> pass_on() {
    return [this](Message& message) { handle(std::move(message)); };
  }

  // The steady clock is the same for every process on a machine.
  void handle(Event event) {
    const Time now = std::chrono::steady_clock::now().time_since_epoch();
    effects_.clear();
    parts_.logic->handle(std::move(event), now, effects_);
    for (Effect& effect : effects_) {
      std::visit([this](auto& wanted) { carry_out(wanted); }, effect);
    }
  }

  void carry_out(Transmit& transmit) const {
    parts_.mesh->send(transmit.to, transmit.incarnation, std::move(transmit.frame));
  }

  void carry_out(const Disconnect& disconnect) const { parts_.mesh->disconnect(disconnect.peer); }

  void carry_out(const SetTimer& timer) {
    delayed_anon_send(NodeHandle(this), std::chrono::ceil<std::chrono::microseconds>(timer.delay),
                      TimerFired{timer.timer});
  }

  void carry_out(LearnerRequest& request) {
    std::visit([this](auto& message) { send(learner_, std::move(message)); }, request);
  }

  void carry_out(NodeReport& report) {
    if (std::holds_alternative<NodeOutcome>(report)) {
      quit();
    }
    parts_.report(std::move(report));
  }

  Parts parts_;
  LearnerHandle learner_;
  std::vector<Effect> effects_;
};

}  // namespace hearsay
