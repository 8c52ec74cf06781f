#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "actors/node/node_logic.h"

// What a node does about each event and letter. node_logic.cpp has the transitions that follow.
namespace hearsay::internal {
namespace {

constexpr int max_messages_with_learner = 4;
constexpr std::size_t max_free_backlog = 1024;

}  // namespace

void NodeLogic::handle(Event event, Time now, std::vector<Effect>& effects) {
  if (phase_ != Phase::gone) {
    clock_.set_now(now);
    effects_.swap(effects);
    std::visit([this](auto& happened) { on(happened); }, event);
    advance();
    effects_.swap(effects);
  }
}

void NodeLogic::on(const Start& /*start*/) {
  if (setup_.row_source) {
    timers_.set(Timer::remind, Time(0));  // Its method tells for itself whether it is behind.
  } else if (policy_.schema && !start_.checkpoint) {
    timers_.set(Timer::remind, first_look);
  } else {
    timers_.set(Timer::remind, std::min(remind_after, policy_.wait / 2) + time_for_schema());
    timers_.set(Timer::give_up, time_to_give_up());
  }
  if (start_.restarted_at) {
    clock_.advance_to(*start_.restarted_at);
    clock_.expose_to_faults();
  }
  send(start_.restarted_at && start_.checkpoint ? agreement_.adopt(start_.checkpoint->schema)
                                                : agreement_.start());
}

void NodeLogic::on(const Interrupt& /*interrupt*/) { termination_.stop(StopReason::interrupted); }

void NodeLogic::on(const Leave& /*leave*/) {
  if (phase_ > Phase::training || (phase_ == Phase::training && termination_.stop_reason())) {
    return;  // It is ending with the others.
  }
  outcome_.reason = StopReason::interrupted;
  outcome_.has_left = true;
  if (phase_ == Phase::training) {
    finish();
    links_.announce_leave();
  } else {
    leave();
  }
}

void NodeLogic::on(const RowsAvailable& /*nudge*/) { is_nudged_ = true; }

void NodeLogic::on(const LinkUp& up) {
  Link& link = links_.add(up.peer);
  if (links_.connect(link, up.incarnation)) {
    send(agreement_.on_restart(up.peer));
    membership_.note_restart(link);
    termination_.on_restart(link);
  }
  membership_.review(link);
}

void NodeLogic::on(const LinkDown& down) {
  if (links_.has(down.peer)) {
    Link& link = links_.to(down.peer);
    link.up = false;
    membership_.review(link);
  }
}

void NodeLogic::on(const LinkBusy& busy) { links_.note_busy(links_.to(busy.peer)); }

void NodeLogic::on(const FrameArrived& arrival) {
  if (!links_.has(arrival.from)) {
    return;
  }
  Link& link = links_.to(arrival.from);
  try {
    if (links_.receive(link, arrival.frame) == MessageType::late_schema && !agreement_.agreed()) {
      send(agreement_.receive(link.peer, {MessageType::schema, arrival.frame.body}));
      is_late_ = true;
    } else if (policy_.schema && !agreement_.agreed() && clock_.is_running()) {
      send(agreement_.adopt(*policy_.schema));
      is_late_ = true;
    }
  } catch (const net::WireError& error) {
    links_.drop(link.peer, error.what());
  }
  membership_.review(link);
  read_messages(link);
}

void NodeLogic::on(const TimerFired& fired) {
  timers_.note_fired(fired.timer);
  switch (fired.timer) {
    case Timer::remind:
      if (phase_ == Phase::agreeing) {
        wait_longer_for_schema();
      }
      break;
    case Timer::give_up:
      if (phase_ == Phase::agreeing) {
        fail(fmt::format("it spent {:g} s {}; network.wait_seconds sets that time",
                         time_to_give_up().count(), awaited()));
      }
      break;
    case Timer::acks:
      links_.tick_all();
      break;
    case Timer::heartbeat:
      membership_.heartbeat_tick();
      read_all_messages();
      break;
    case Timer::report:
      fail_if_stranded();
      report_progress();
      timers_.set(Timer::report, report_interval);
      break;
    case Timer::snapshot:
      request_snapshot();
      break;
    case Timer::throttle:
      pacer_.give_up_resting();
      break;
    case Timer::turn:
      in_turn_ = phase_ == Phase::training && membership_.may_work();
      if (in_turn_) {
        effects_.emplace_back(booked_turn_);
      }
      break;
    case Timer::notify_rows:
      is_nudged_ = true;
      break;
    case Timer::time_limit:
      termination_.stop(StopReason::budget_spent);
      break;
    case Timer::checkpoint:
      if (phase_ == Phase::training) {
        request_checkpoint();
        timers_.set(Timer::checkpoint, policy_.checkpoint_interval.value());
      }
      break;
    case Timer::node_fault:
      // Rounding may leave the clock a hair short of the time that the timer was set for.
      inject_fault_if_due(clock_.fault_seconds() + 1e-6);
      break;
    case Timer::last_checkpoint:
      checkpointing_.give_up();
      effects_.emplace_back(NodeLog{"gave up waiting for the disk to take its checkpoint"});
      break;
    case Timer::linger:
      has_lingered_ = true;
      break;
  }
}

// A disk that stays full is reported once.
void NodeLogic::on(const Stored& stored) {
  if (stored.error && stored.error != last_store_error_) {
    effects_.emplace_back(NodeLog{"goes on without a new checkpoint: " + *stored.error});
  }
  last_store_error_ = stored.error;
  if (checkpointing_.note_stored()) {
    effects_.emplace_back(Save{Save::For::checkpoint});
  }
}

void NodeLogic::on(const Begun& begun) {
  const auto checkpoint = std::exchange(start_.checkpoint, nullptr);
  phase_ = Phase::training;
  plan_ = begun.plan;
  algorithm_state_ = begun.state;
  outcome_.began_at = clock_.now().count();
  clock_.advance_to(checkpoint ? checkpoint->seconds : 0);
  clock_.expose_to_faults();
  budget_.open(agreement_.agreed()->rows, plan_);
  if (checkpoint) {
    budget_.restore(checkpoint->work, checkpoint->work_counters);
  }
  if (plan_.sends_freely) {
    links_.allow_backlog(max_free_backlog);
  }
  pacer_.ration(budget_.turns_each(plan_.turn_rows), plan_.turns_between_messages);
  vigil_.ration(budget_.turns_each(plan_.turn_rows), plan_.turns_between_messages);
  if (setup_.stop.seconds) {
    timers_.set(Timer::time_limit, Time(*setup_.stop.seconds - clock_.seconds()));
  }
  if (policy_.checkpoint_interval) {
    // The first is at once, so that a restart needs no neighbour for the schema.
    timers_.set(Timer::checkpoint, checkpoint ? *policy_.checkpoint_interval : Time(0));
  }
  membership_.begin(setup_, plan_, checkpoint.get());
  begin_watch();
  read_all_messages();
}

void NodeLogic::on(const TurnTaken& taken) {
  in_turn_ = false;
  pacer_.count_turn();
  vigil_.count_turn();
  budget_.count(taken.turn);
  since_report_.rows += taken.turn.rows;
  since_report_.steps += taken.turn.steps;
  since_report_.loss_sum += taken.turn.loss_sum;
  follow(taken.reaction);
}

void NodeLogic::on(const Delivered& delivered) {
  Link& link = links_.to(delivered.from);
  --link.messages_with_learner;
  follow(delivered.reaction);
  read_messages(link);
}

void NodeLogic::follow(const Reaction& reaction) {
  algorithm_state_ = reaction.state;
  if (phase_ == Phase::training && membership_.view_is_installed()) {
    for (const Outgoing& message : reaction.outgoing) {
      if (Link& link = links_.to(message.to); link.unnoted_restarts == 0) {
        links_.send(link, {MessageType::algorithm, message.body});
      }
    }
  }
  if (reaction.refusal) {
    Link& link = links_.to(reaction.refusal->sender);
    links_.ban(link, reaction.refusal->cause);
    membership_.review(link);
  }
}

void NodeLogic::on(const Saved& saved) {
  if (saved.purpose == Save::For::checkpoint) {
    effects_.emplace_back(Store{std::make_shared<const Checkpoint>(
        Checkpoint{clock_.seconds(), membership_.state_view(), budget_.own(),
                   budget_.work_counters(), *agreement_.agreed(), *saved.state})});
  } else if (phase_ == Phase::training) {
    membership_.on(saved);
  }
}

void NodeLogic::on(const Regrouped& regrouped) {
  algorithm_state_ = regrouped.state;
  membership_.on(regrouped);
  read_all_messages();
}

void NodeLogic::on(const PeerNoted& noted) {
  links_.to(noted.peer).unnoted_restarts -= noted.news == PeerNews::restarted ? 1 : 0;
  algorithm_state_ = noted.state;
}

void NodeLogic::on(SnapshotTaken& snapshot) {
  is_peeking_ = false;
  const Work& work = budget_.own();
  effects_.emplace_back(NodeSnapshot{watch_.seconds_at(snapshot.snapshot_index), work.rows,
                                     plan_.in_rounds ? snapshot.rounds : work.steps,
                                     std::move(snapshot.model)});
}

void NodeLogic::on(ModelCollected& finished) {
  outcome_.model = std::move(finished.model);
  outcome_.stats = std::move(finished.stats);
  outcome_.ended_at = clock_.now().count();
  phase_ = Phase::leaving;
}

void NodeLogic::on(const LearnerFailed& failure) {
  if (!failure.diverged) {
    fail(failure.cause);
    return;
  }
  termination_.stop(StopReason::diverged);
  outcome_.reason = StopReason::diverged;  // Even if the job was already stopping.
  outcome_.cause = failure.cause;
  phase_ = Phase::leaving;
  membership_.end();
  checkpointing_.give_up();
}

void NodeLogic::read_all_messages() {
  for (Link& link : links_.all()) {
    read_messages(link);
  }
}

void NodeLogic::read_messages(Link& link) {
  for (const ReliableMessage* next = link.channel.next();
       next != nullptr && can_read(link, next->type); next = link.channel.next()) {
    try {
      read(link, links_.take(link));
    } catch (const net::WireError& error) {
      links_.ban(link, error.what());
      membership_.review(link);
    }
  }
}

/// A letter that is left in its channel is not acknowledged, which holds its sender back.
bool NodeLogic::can_read(const Link& link, MessageType type) const {
  if (!link.works() || phase_ > Phase::training) {
    return link.works();
  }
  if (type != MessageType::algorithm) {
    return type != MessageType::view_change || phase_ == Phase::training;
  }
  return phase_ == Phase::training && (!membership_.in_current_view(link) ||
                                       (membership_.view_is_installed() &&
                                        link.messages_with_learner < max_messages_with_learner));
}

void NodeLogic::read(Link& link, ReliableMessage message) {
  if (message.type == MessageType::subtotal || message.type == MessageType::schema) {
    send(agreement_.receive(link.peer, message));
  } else if (message.type == MessageType::done || message.type == MessageType::stop) {
    termination_.receive(link, message);
  } else if (phase_ != Phase::training) {
    return;
  } else if (message.type == MessageType::view_change) {
    membership_.receive(link, message);
  } else if (membership_.in_current_view(link)) {
    pacer_.hear();
    ++link.messages_with_learner;
    effects_.emplace_back(Deliver{link.peer, std::move(message.body)});
  }
}

void NodeLogic::send(const SchemaAgreement::Messages& messages) {
  for (const auto& [to, message] : messages) {
    links_.send(links_.to(to), message);
  }
}

}  // namespace hearsay::internal
