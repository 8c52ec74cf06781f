#include "actors/protocol/node_logic.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "net/codec.h"

namespace hearsay {
namespace {

constexpr int most_letters_with_learner = 4;

}  // namespace

NodeLogic::NodeLogic(const NodeSetup& setup, Schema own)
    : neighbours_(setup.neighbours),
      time_limit_(setup.stop.seconds),
      has_rows_(own.rows > 0),
      budget_(setup.stop, setup.id, setup.nodes),
      links_(setup.neighbours, budget_, effects_),
      agreement_(setup.tree, std::move(own)) {}

std::vector<Effect> NodeLogic::handle(Event event, Time now) {
  if (phase_ != Phase::gone) {
    now_ = now;
    std::visit([this](auto& happened) { on(happened); }, event);
    advance();
  }
  return std::exchange(effects_, {});
}

void NodeLogic::on(const Start& /*start*/) {
  set_timer(Timer::remind, remind_after);
  set_timer(Timer::give_up, give_up_after);
  send(agreement_.start());
}

void NodeLogic::on(const Interrupt& /*interrupt*/) { stop(StopReason::interrupted); }

void NodeLogic::on(const LinkUp& up) {
  if (!links_.connect(up.peer, up.incarnation)) {
    return;
  }
  send(agreement_.on_restart(up.peer));
  if (phase_ == Phase::training) {
    effects_.emplace_back(PeerRestarted{up.peer});
  }
  if (stop_reason_) {
    say_stop(up.peer);
  }
}

void NodeLogic::on(const LinkDown& down) { links_.disconnect(down.peer); }

void NodeLogic::on(const FrameArrived& arrival) {
  try {
    links_.receive(arrival.from, arrival.frame);
  } catch (const net::WireError& error) {
    links_.drop(arrival.from, error.what());
  }
  read_letters(arrival.from);
}

void NodeLogic::on(const TimerFired& fired) {
  timers_.erase(fired.timer);
  switch (fired.timer) {
    case Timer::remind:
      if (phase_ == Phase::agreeing) {
        effects_.emplace_back(NodeWarning{"is " + awaited()});
      }
      break;
    case Timer::give_up:
      if (phase_ == Phase::agreeing) {
        fail(fmt::format("it spent {} s {}", give_up_after.count(), awaited()));
      }
      break;
    case Timer::receipts:
      links_.tick();
      break;
    case Timer::report:
      report_progress();
      fail_if_stranded();
      set_timer(Timer::report, report_interval);
      break;
    case Timer::rest:
      pacer_.give_up_resting();
      break;
    case Timer::time_limit:
      stop(StopReason::budget_spent);
      break;
    case Timer::linger:
      leave();
      break;
  }
}

void NodeLogic::on(const Begun& begun) {
  began_at_ = now_;
  budget_.open(agreement_.agreed()->rows, begun.default_epochs);
  if (time_limit_) {
    set_timer(Timer::time_limit, Time(*time_limit_));
  }
}

void NodeLogic::on(const TurnTaken& taken) {
  in_turn_ = false;
  pacer_.count_turn();
  budget_.count(taken.turn);
  since_report_.rows += taken.turn.rows;
  since_report_.loss_sum += taken.turn.loss_sum;
  send(taken.outgoing);
}

void NodeLogic::on(const Delivered& delivered) {
  --with_learner_[delivered.from];
  if (delivered.refusal) {
    links_.drop(delivered.from, *delivered.refusal);
  }
  send(delivered.outgoing);
  read_letters(delivered.from);
}

void NodeLogic::on(Finished& finished) {
  outcome_.model = std::move(finished.model);
  outcome_.ended_at = now_.count();
  phase_ = Phase::leaving;
}

void NodeLogic::on(const LearnerFailed& failure) {
  if (!failure.diverged) {
    fail(failure.cause);
    return;
  }
  stop(StopReason::diverged);
  stop_reason_ = StopReason::diverged;  // Even if the job was already stopping.
  outcome_.cause = failure.cause;
  phase_ = Phase::leaving;
}

/// Takes every transition that the last event made possible.
void NodeLogic::advance() {
  if (phase_ == Phase::agreeing && agreement_.agreed()) {
    phase_ = Phase::training;
    effects_.emplace_back(Begin{agreement_.agreed()});
    set_timer(Timer::report, report_interval);
    for (const NodeId neighbour : neighbours_) {
      read_letters(neighbour);
    }
  }
  if (phase_ == Phase::training && began_at_ && budget_.fraction_spent(seconds_trained()) >= 1) {
    stop(StopReason::budget_spent);
  }
  if (phase_ == Phase::training && stop_reason_) {
    phase_ = Phase::finishing;
    effects_.emplace_back(Finish{});
  }
  if (phase_ == Phase::training && began_at_ && !in_turn_) {
    start_turn_or_rest();
  }
  if (phase_ == Phase::leaving) {
    set_timer(Timer::linger, longest_linger);
    if (neighbours_know()) {
      leave();
    }
  }
  if (links_.needs_tick()) {
    set_timer(Timer::receipts, receipt_interval);
  }
}

void NodeLogic::read_letters(NodeId from) {
  for (const Letter* next = links_.next(from); next != nullptr && can_read(from, next->topic);
       next = links_.next(from)) {
    try {
      read(from, links_.take(from));
    } catch (const net::WireError& error) {
      links_.drop(from, error.what());
    }
  }
}

/// A letter that is left in its channel is not acknowledged, which holds its sender back.
bool NodeLogic::can_read(NodeId from, Topic topic) const {
  if (topic != Topic::algorithm || phase_ > Phase::training) {
    return true;
  }
  const auto queued = with_learner_.find(from);
  return phase_ == Phase::training &&
         (queued == with_learner_.end() || queued->second < most_letters_with_learner);
}

void NodeLogic::read(NodeId from, const Letter& letter) {
  switch (letter.topic) {
    case Topic::subtotal:
    case Topic::schema:
      send(agreement_.hear(from, letter));
      break;
    case Topic::algorithm:
      if (phase_ == Phase::training) {
        pacer_.hear();
        ++with_learner_[from];
        effects_.emplace_back(Deliver{from, letter.body});
      }
      break;
    case Topic::stop:
      const auto reason = net::decode<StopReason>(*letter.body);
      if (reason > StopReason::diverged) {
        throw net::WireError("it stopped for an unknown reason");
      }
      stopped_neighbours_.insert(from);
      stop(reason);
      links_.tick();  // The neighbour is waiting for this receipt in order to leave.
      break;
  }
}

void NodeLogic::send(const SchemaAgreement::Letters& letters) {
  for (const auto& [to, letter] : letters) {
    links_.send(to, letter);
  }
}

void NodeLogic::send(const std::vector<Outgoing>& outgoing) {
  if (phase_ == Phase::training) {
    for (const Outgoing& message : outgoing) {
      links_.send(message.to, {Topic::algorithm, message.body});
    }
  }
}

/// One turn at a time, so that a neighbour's message never waits behind more than one.
void NodeLogic::start_turn_or_rest() {
  if (pacer_.must_rest() && !neighbours_.empty()) {
    set_timer(Timer::rest, Pacer::longest_rest);
  } else {
    in_turn_ = true;
    effects_.emplace_back(TakeTurn{});
  }
}

void NodeLogic::stop(StopReason reason) {
  if (!stop_reason_) {
    stop_reason_ = reason;
    for (const NodeId neighbour : neighbours_) {
      say_stop(neighbour);
    }
  }
}

void NodeLogic::say_stop(NodeId to) {
  links_.send(to, {Topic::stop, net::encode_shared(stop_reason_.value_or(StopReason::failed))});
}

/// Leaves at once. The others are not told to stop: they can go on without this node.
void NodeLogic::fail(std::string cause) {
  stop_reason_ = StopReason::failed;
  outcome_.cause = std::move(cause);
  leave();
}

/// A node with no rows cannot spend a budget of epochs once those that have rows are gone.
void NodeLogic::fail_if_stranded() {
  const double spent = budget_.fraction_spent(seconds_trained());
  if (has_rows_ || !began_at_ || std::exchange(furthest_spent_, spent) < spent) {
    last_advance_at_ = now_;
  } else if (now_ - std::max(last_advance_at_, *began_at_) > stranded_after) {
    fail("it has no rows, and hears from no node that has");
  }
}

std::string NodeLogic::awaited() const {
  return fmt::format("waiting for node {} to agree on the schema",
                     fmt::join(agreement_.awaited(), ", "));
}

bool NodeLogic::neighbours_know() const {
  return std::ranges::all_of(neighbours_, [this](NodeId neighbour) {
    return !links_.is_up(neighbour) ||
           (stopped_neighbours_.contains(neighbour) && links_.all_acknowledged(neighbour));
  });
}

void NodeLogic::leave() {
  report_progress();
  phase_ = Phase::gone;
  outcome_.reason = stop_reason_.value_or(StopReason::failed);
  outcome_.began_at = began_at_.value_or(now_).count();
  effects_.emplace_back(std::move(outcome_));
}

void NodeLogic::report_progress() {
  NodeProgress progress{seconds_trained(), std::min(1.0, budget_.fraction_spent(seconds_trained())),
                        budget_.own(), links_.sent(), std::nullopt};
  if (const Turn recent = std::exchange(since_report_, {}); recent.rows > 0) {
    progress.loss = recent.loss_sum / static_cast<double>(recent.rows);
  }
  effects_.emplace_back(progress);
}

/// Does nothing if the timer is already set, so each is pending at most once.
void NodeLogic::set_timer(Timer timer, Time delay) {
  if (phase_ != Phase::gone && timers_.insert(timer).second) {
    effects_.emplace_back(SetTimer{timer, delay});
  }
}

double NodeLogic::seconds_trained() const { return (now_ - began_at_.value_or(now_)).count(); }

}  // namespace hearsay
