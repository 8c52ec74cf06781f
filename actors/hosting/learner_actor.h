#pragma once

#include <chrono>
#include <memory>
#include <thread>
#include <utility>

#include <caf/typed_event_based_actor.hpp>

#include "actors/hosting/actor_types.h"
#include "actors/hosting/failure.h"
#include "actors/learner/learner.h"

namespace hearsay {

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
        [this](const TakeTurn& turn) {
          if (shares_core_) {
            // Not yield(), with which Linux can starve the rest of the machine for seconds.
            std::this_thread::sleep_for(std::chrono::microseconds(1));
          }
          return learner_->handle(turn);
        },
        [this](const Deliver& deliver) { return learner_->handle(deliver); },
        [this](const Finish& finish) { return learner_->handle(finish); },
        [this](const PeerRestarted& restart) { learner_->handle(restart); },
    };
  }

 private:
  std::shared_ptr<Learner> learner_;
  bool shares_core_;
};

}  // namespace hearsay
