#pragma once

#include <chrono>
#include <memory>
#include <thread>
#include <utility>

#include <caf/typed_event_based_actor.hpp>

#include "actors/hosting/actor_types.h"
#include "actors/hosting/failure.h"
#include "actors/learner/learner.h"

namespace hearsay::internal {

/// Gives a Learner a mailbox. However long it computes, it holds up nothing else.
class LearnerActor : public LearnerHandle::base {
 public:
  LearnerActor(caf::actor_config& config, std::shared_ptr<Learner> learner, bool shares_core)
      : LearnerHandle::base(config), learner_(std::move(learner)), shares_core_(shares_core) {}

 protected:
  behavior_type make_behavior() override {
    set_exception_handler(to_exit_reason);
    return {
        [this](const Begin& begin) {
          const Begun begun = learner_->handle(begin);
          // A node that waits for its neighbours in every round gives up its core by itself.
          shares_core_ = shares_core_ && !begun.plan.in_rounds;
          return begun;
        },
        [this](const TakeTurn& turn) { return take(turn); },
        [this](const Deliver& deliver) { return learner_->handle(deliver); },
        [this](const Save& save) { return learner_->handle(save); },
        [this](const Regroup& regroup) { return learner_->handle(regroup); },
        [this](const Finish& finish) { return learner_->handle(finish); },
        [this](const PeerChanged& change) { return learner_->handle(change); },
    };
  }

 private:
  TurnTaken take(const TakeTurn& turn) {
    const auto start = std::chrono::steady_clock::now();
    if (shares_core_) {
      // Not yield(), with which Linux can starve the rest of the machine for seconds.
      std::this_thread::sleep_for(std::chrono::microseconds(1));
    }
    TurnTaken taken = learner_->handle(turn);
    if (turn.slowdown > 1) {
      std::this_thread::sleep_for((turn.slowdown - 1) * (std::chrono::steady_clock::now() - start));
    }
    return taken;
  }

  std::shared_ptr<Learner> learner_;
  bool shares_core_;
};

}  // namespace hearsay::internal
