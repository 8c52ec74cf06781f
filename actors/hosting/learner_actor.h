#pragma once

#include <algorithm>
#include <chrono>
#include <memory>
#include <thread>
#include <utility>

#include <caf/typed_event_based_actor.hpp>

#include "actors/hosting/actor_types.h"
#include "actors/hosting/failure.h"
#include "actors/hosting/scheduler.h"
#include "actors/learner/learner.h"

namespace hearsay::internal {

/// Runs a Learner as an actor. A long computation delays nothing else: the actor stays on the I/O
/// thread only while its turns are brief, and the last turn is taken to predict the next.
class LearnerActor : public LearnerHandle::base, public LongRunning {
 public:
  LearnerActor(caf::actor_config& config, std::shared_ptr<Learner> learner, bool shares_core)
      : LearnerHandle::base(config), learner_(std::move(learner)), shares_core_(shares_core) {}

  [[nodiscard]] bool may_run_long() const override { return !is_brief_; }

 protected:
  behavior_type make_behavior() override {
    set_exception_handler(to_exit_reason);
    return {
        [this](const Begin& begin) {
          Begun begun = learner_->handle(begin);
          // A node that waits for its neighbours in every round gives up its core by itself.
          shares_core_ = shares_core_ && !begun.hints.in_rounds;
          return begun;
        },
        [this](const TakeTurn& turn) { return take(turn); },
        [this](const Deliver& deliver) { return learner_->handle(deliver); },
        [this](const Save& save) { return learner_->handle(save); },
        [this](const Regroup& regroup) { return learner_->handle(regroup); },
        [this](const TakeSnapshot& request) { return learner_->handle(request); },
        [this](const CollectModel& request) { return learner_->handle(request); },
        [this](const PeerChanged& change) { return learner_->handle(change); },
        [this](const FinishRequest& request) { return finish(request); },
    };
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr Time max_brief_turn{0.005};

  TurnTaken take(const TakeTurn& turn) {
    const auto start = Clock::now();
    if (shares_core_) {
      // Not yield(), with which Linux can starve the rest of the machine for seconds.
      std::this_thread::sleep_for(std::chrono::microseconds(1));
    }
    TurnTaken taken = learner_->handle(turn);
    end_turn(start, turn.slowdown, turn.slowdown <= 1 && Clock::now() - start < max_brief_turn);
    return taken;
  }

  /// A pass over the whole shard may be long, so the finish moves the actor off the I/O thread.
  FinishReply finish(const FinishRequest& request) {
    const auto start = Clock::now();
    FinishReply reply = learner_->handle(request);
    const auto* turn = std::get_if<TakeTurn>(&request.step);
    end_turn(start, turn != nullptr ? turn->slowdown : 1, false);
    return reply;
  }

  void end_turn(Clock::time_point start, double slowdown, bool is_brief) {
    const auto end = Clock::now();
    sleep_owed_ = slowdown > 1 ? sleep_owed_ + (slowdown - 1) * Time(end - start) : Time(0);
    const bool was_brief = std::exchange(is_brief_, is_brief);
    // The fault plan's slowdown. Never sleep on the I/O thread, and carry over what is left,
    // because sleeps are not exact.
    if (!was_brief && sleep_owed_ > Time(0)) {
      std::this_thread::sleep_for(sleep_owed_);
      sleep_owed_ = std::max<Time>(sleep_owed_ - (Clock::now() - end), -max_brief_turn);
    }
  }

  std::shared_ptr<Learner> learner_;
  bool shares_core_;
  bool is_brief_ = false;
  Time sleep_owed_{};
};

}  // namespace hearsay::internal
