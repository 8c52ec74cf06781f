#include "actors/node/turn_scheduler.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "algorithms/invariant.h"

namespace hearsay::internal {

void TurnScheduler::begin(const SchedulingHints& hints) {
  hints_ = hints;
  began_at_ = parts_.clock.now();
  staleness_.set_budget(parts_.budget.turns_each(hints.turn_rows), hints.turns_between_messages);
}

void TurnScheduler::advance(const AlgorithmState& algorithm, bool may_work) {
  if (state_ != TurnState::idle) {
    return;
  }
  const JobClock& clock = parts_.clock;
  const bool is_due = algorithm.timer_at && *algorithm.timer_at <= clock.seconds() + timer_slack;
  if (algorithm.timer_at && !is_due && algorithm.activity != Activity::ready) {
    parts_.timers.wake_method_by(clock.now() + Time(*algorithm.timer_at - clock.seconds()),
                                 clock.now());
  }
  if ((algorithm.activity == Activity::ready || has_new_rows_ || is_due) && may_work) {
    if (!must_wait()) {
      book_turn();
    }
  } else if (algorithm.wake_after) {
    parts_.timers.set(Timer::wake_learner, Time(*algorithm.wake_after));
  }
}

void TurnScheduler::on_turn_due(bool may_work) {
  HEARSAY_ASSERT(state_ == TurnState::booked);
  if (may_work) {
    start_turn();
  } else {
    state_ = TurnState::idle;
  }
}

void TurnScheduler::on_turn_taken() {
  HEARSAY_ASSERT(state_ == TurnState::running);
  state_ = TurnState::idle;
  staleness_.count_turn();
}

bool TurnScheduler::must_wait() {
  const std::vector<Link>& links = parts_.links.all();
  if (hints_.in_rounds ? parts_.links.has_backlog() : holds_for_latecomers()) {
    return true;
  }
  if (hints_.sends_freely && std::ranges::any_of(links, &Link::is_congested)) {
    return true;
  }
  // Rounds, Poisson clocks and a method's own waits already keep the nodes in step, and an online
  // learner must keep up with its rows, so the staleness bound applies to none of them.
  if (hints_.in_rounds || hints_.waits || hints_.clock_hz || hints_.is_online || links.empty()) {
    return false;
  }
  if (Time(parts_.clock.seconds()) < StalenessBound::stall_wait_ends_at &&
      staleness_.check_for_stall(links, parts_.budget)) {
    return true;
  }
  if (staleness_.must_throttle()) {
    parts_.timers.set(Timer::throttle, StalenessBound::throttle_timeout);
    return true;
  }
  return false;
}

// Nodes that are given the schema begin without waiting for each other. They stop at half of the
// budget until every node has started, or the first ones could spend it all.
bool TurnScheduler::holds_for_latecomers() {
  const double seconds_left = parts_.policy.wait.count() - parts_.clock.seconds();
  std::vector<NodeId> late;
  if (parts_.policy.schema && seconds_left > 0 && parts_.budget.fraction_spent(0) >= 0.5) {
    late = parts_.budget.nodes_yet_to_work();
  }
  if (!std::exchange(is_holding_, !late.empty()) && is_holding_) {
    // The bound has grown while this node ran alone. Without a reset, the node would spend the rest
    // of the budget before the first message from a latecomer arrived.
    staleness_.reset_throttle();
    parts_.effects.emplace_back(
        NodeLog{fmt::format("keeps the rest of the budget for {}, for up to {:.0f} s more",
                            name_nodes(late), seconds_left),
                Level::info});
  }
  return is_holding_;
}

void TurnScheduler::book_turn() {
  const JobClock& clock = parts_.clock;
  state_ = TurnState::booked;
  has_new_rows_ = false;
  const TurnClock::Booking booking = turn_clock_.book(hints_, (clock.now() - began_at_).count());
  booked_turn_ = {booking.missed_rows, parts_.injector.slowdown(clock.fault_seconds())};
  if (booking.wait > Time(0)) {
    parts_.timers.set(Timer::turn, booking.wait);
  } else {
    start_turn();
  }
}

void TurnScheduler::start_turn() {
  booked_turn_.seconds = parts_.clock.seconds();
  state_ = TurnState::running;
  parts_.effects.emplace_back(booked_turn_);
}

}  // namespace hearsay::internal
