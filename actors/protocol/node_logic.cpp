#include "actors/protocol/node_logic.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

namespace hearsay {
namespace {

constexpr int most_letters_with_learner = 4;
// The schema goes up the tree and back, so a deep one is given longer.
constexpr double usual_height = 2;
constexpr Time longest_round_trip{2.5};

}  // namespace

NodeLogic::NodeLogic(const NodeSetup& setup, Schema own)
    : budget_(setup.stop, setup.id, setup.nodes()),
      links_(setup, budget_, effects_),
      clock_(setup),
      time_for_tree_(longest_round_trip *
                     std::max(0.0, setup.network->tree_height() - usual_height)),
      time_limit_(setup.stop.seconds),
      has_rows_(own.rows > 0 || setup.stream),
      agreement_(setup.place(), std::move(own)) {}

void NodeLogic::handle(Event event, Time now, std::vector<Effect>& effects) {
  if (phase_ != Phase::gone) {
    now_ = now;
    effects_.swap(effects);
    std::visit([this](auto& happened) { on(happened); }, event);
    advance();
    effects_.swap(effects);
  }
}

void NodeLogic::on(const Start& /*start*/) {
  set_timer(Timer::remind, remind_after + time_for_tree_);
  set_timer(Timer::give_up, give_up_after + time_for_tree_);
  send(agreement_.start());
}

void NodeLogic::on(const Interrupt& /*interrupt*/) { parting_.stop(StopReason::interrupted); }

void NodeLogic::on(const LinkUp& up) {
  Link& link = links_.to(up.peer);
  if (!links_.connect(link, up.incarnation)) {
    return;
  }
  send(agreement_.on_restart(up.peer));
  if (phase_ == Phase::training) {
    effects_.emplace_back(PeerRestarted{up.peer});
    restarted_peer_ = up.peer;
  }
  parting_.on_restart(link);
}

void NodeLogic::on(const LinkDown& down) { links_.to(down.peer).up = false; }

void NodeLogic::on(const FrameArrived& arrival) {
  Link& link = links_.to(arrival.from);
  try {
    links_.receive(link, arrival.frame);
  } catch (const net::WireError& error) {
    links_.drop(link.peer, error.what());
  }
  read_letters(link);
}

void NodeLogic::on(const TimerFired& fired) {
  timers_.reset(static_cast<std::size_t>(fired.timer));
  switch (fired.timer) {
    case Timer::remind:
      if (phase_ == Phase::agreeing) {
        effects_.emplace_back(NodeWarning{"is " + awaited()});
      }
      break;
    case Timer::give_up:
      if (phase_ == Phase::agreeing) {
        fail(fmt::format("it spent {} s {}", (give_up_after + time_for_tree_).count(), awaited()));
      }
      break;
    case Timer::receipts:
      links_.tick_all();
      break;
    case Timer::report:
      check_for_progress();
      report_progress();
      set_timer(Timer::report, report_interval);
      break;
    case Timer::rest:
      pacer_.give_up_resting();
      break;
    case Timer::turn:
      if (phase_ == Phase::training) {
        effects_.emplace_back(booked_turn_);
      }
      break;
    case Timer::time_limit:
      parting_.stop(StopReason::budget_spent);
      break;
    case Timer::linger:
      leave();
      break;
  }
}

void NodeLogic::on(const Begun& begun) {
  began_at_ = now_;
  plan_ = begun.plan;
  standing_ = begun.standing;
  budget_.open(agreement_.agreed()->rows, plan_);
  pacer_.ration(budget_.turns_each(plan_.turn_rows));
  if (time_limit_) {
    set_timer(Timer::time_limit, Time(*time_limit_));
  }
}

void NodeLogic::on(const TurnTaken& taken) {
  in_turn_ = false;
  standing_ = taken.standing;
  pacer_.count_turn();
  budget_.count(taken.turn);
  since_report_.rows += taken.turn.rows;
  since_report_.steps += taken.turn.steps;
  since_report_.loss_sum += taken.turn.loss_sum;
  send(taken.outgoing);
}

void NodeLogic::on(const Delivered& delivered) {
  Link& link = links_.to(delivered.from);
  --link.with_learner;
  standing_ = delivered.standing;
  if (delivered.refusal) {
    links_.drop(link.peer, *delivered.refusal);
  }
  send(delivered.outgoing);
  read_letters(link);
}

void NodeLogic::on(Finished& finished) {
  outcome_.model = std::move(finished.model);
  outcome_.findings = std::move(finished.findings);
  outcome_.ended_at = now_.count();
  phase_ = Phase::leaving;
}

void NodeLogic::on(const LearnerFailed& failure) {
  if (!failure.diverged) {
    fail(failure.cause);
    return;
  }
  parting_.stop(StopReason::diverged);
  outcome_.reason = StopReason::diverged;  // Even if the job was already stopping.
  outcome_.cause = failure.cause;
  phase_ = Phase::leaving;
}

/// Takes every transition that the last event made possible.
void NodeLogic::advance() {
  if (phase_ == Phase::agreeing && agreement_.agreed()) {
    phase_ = Phase::training;
    effects_.emplace_back(Begin{agreement_.agreed()});
    set_timer(Timer::report, report_interval);
    for (Link& link : links_.all()) {
      read_letters(link);
    }
  }
  if (phase_ == Phase::training && began_at_) {
    advance_training();
  }
  if (phase_ == Phase::leaving && parting_.may_leave()) {
    leave();
  }
  if (phase_ == Phase::leaving && parting_.stop_reason()) {
    set_timer(Timer::linger, longest_linger);
  }
  if (links_.may_need_tick()) {
    set_timer(Timer::receipts, receipt_interval);
  }
}

void NodeLogic::advance_training() {
  if (standing_.activity == Activity::job_done || budget_.fraction_spent(seconds_trained()) >= 1) {
    parting_.stop(StopReason::budget_spent);
  } else if (plan_.in_rounds && restarted_peer_) {
    stall(fmt::format("node {} restarted, and lost its place in the rounds", *restarted_peer_));
  } else if (standing_.activity == Activity::done) {
    parting_.say_done();
  }
  if (parting_.stop_reason() || standing_.activity == Activity::done) {
    phase_ = Phase::finishing;
    effects_.emplace_back(Finish{});
    for (Link& link : links_.all()) {
      read_letters(link);
    }
  } else if (standing_.activity == Activity::ready && !in_turn_) {
    book_turn();
  }
}

void NodeLogic::read_letters(Link& link) {
  for (const Letter* next = link.channel.next(); next != nullptr && can_read(link, next->topic);
       next = link.channel.next()) {
    try {
      read(link, links_.take(link));
    } catch (const net::WireError& error) {
      links_.drop(link.peer, error.what());
    }
  }
}

/// A letter that is left in its channel is not acknowledged, which holds its sender back.
bool NodeLogic::can_read(const Link& link, Topic topic) const {
  return topic != Topic::algorithm || phase_ > Phase::training ||
         (phase_ == Phase::training && link.with_learner < most_letters_with_learner);
}

void NodeLogic::read(Link& link, Letter letter) {
  switch (letter.topic) {
    case Topic::subtotal:
    case Topic::schema:
      send(agreement_.hear(link.peer, letter));
      break;
    case Topic::algorithm:
      if (phase_ == Phase::training) {
        pacer_.hear();
        ++link.with_learner;
        effects_.emplace_back(Deliver{link.peer, std::move(letter.body)});
      }
      break;
    case Topic::done:
    case Topic::stop:
      parting_.hear(link, letter);
      break;
  }
}

void NodeLogic::send(const SchemaAgreement::Letters& letters) {
  for (const auto& [to, letter] : letters) {
    links_.send(links_.to(to), letter);
  }
}

void NodeLogic::send(const std::vector<Outgoing>& outgoing) {
  if (phase_ == Phase::training) {
    for (const Outgoing& message : outgoing) {
      links_.send(links_.to(message.to), {Topic::algorithm, message.body});
    }
  }
}

/// One turn at a time, so that a neighbour's message never waits behind more than one.
void NodeLogic::book_turn() {
  if (plan_.in_rounds && links_.has_backlog()) {
    return;
  }
  // Rounds and clocks keep nodes abreast by themselves.
  if (!plan_.in_rounds && !plan_.clock_hz && pacer_.must_rest() && !links_.all().empty()) {
    set_timer(Timer::rest, Pacer::longest_rest);
    return;
  }
  in_turn_ = true;
  const TurnClock::Booking booking = clock_.book(plan_, seconds_trained());
  booked_turn_ = {booking.missed_rows};
  if (booking.wait > Time(0)) {
    set_timer(Timer::turn, booking.wait);
  } else {
    effects_.emplace_back(booked_turn_);
  }
}

/// Leaves at once. The others are not told to stop: they may be able to go on without this node.
void NodeLogic::fail(std::string cause) {
  outcome_.reason = StopReason::failed;
  outcome_.cause = std::move(cause);
  leave();
}

/// Stops a job whose rounds cannot go on, with the models that the nodes have so far.
void NodeLogic::stall(std::string cause) {
  if (!parting_.stop_reason()) {
    outcome_.cause = std::move(cause);
    parting_.stop(StopReason::stalled);
  }
}

void NodeLogic::check_for_progress() {
  if (!plan_.in_rounds) {
    fail_if_stranded();
  } else if (since_report_.steps > 0 || (in_turn_ && phase_ == Phase::training)) {
    parting_.forget_silence();
  } else if (const auto silent = parting_.probe_neighbours(); silent && phase_ == Phase::leaving) {
    leave();
  } else if (silent) {
    stall(fmt::format("node {} was silent for {} s", *silent, longest_silence.count()));
  }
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
  return fmt::format("waiting for {} to agree on the schema", name_nodes(agreement_.awaited()));
}

void NodeLogic::leave() {
  report_progress();
  phase_ = Phase::gone;
  if (outcome_.reason == StopReason::budget_spent) {
    outcome_.reason = parting_.stop_reason().value_or(StopReason::budget_spent);
  }
  outcome_.began_at = began_at_.value_or(now_).count();
  effects_.emplace_back(std::move(outcome_));
}

void NodeLogic::report_progress() {
  if (phase_ == Phase::gone) {
    return;
  }
  const double spent = std::max(budget_.fraction_spent(seconds_trained()), standing_.fraction_done);
  NodeProgress progress{seconds_trained(), std::min(1.0, spent), budget_.own(), links_.sent(),
                        std::nullopt};
  if (const Turn recent = std::exchange(since_report_, {}); recent.rows > 0) {
    progress.loss = recent.loss_sum / static_cast<double>(recent.rows);
  }
  effects_.emplace_back(progress);
}

/// Does nothing if the timer is already set, so each is pending at most once.
void NodeLogic::set_timer(Timer timer, Time delay) {
  const auto kind = static_cast<std::size_t>(timer);
  if (phase_ != Phase::gone && !timers_.test(kind)) {
    timers_.set(kind);
    effects_.emplace_back(SetTimer{timer, delay});
  }
}

double NodeLogic::seconds_trained() const { return (now_ - began_at_.value_or(now_)).count(); }

}  // namespace hearsay
