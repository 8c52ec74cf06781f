#include "actors/node/node_logic.h"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include <fmt/format.h>

#include "algorithms/invariant.h"
#include "net/codec.h"

namespace hearsay::internal {
namespace {

/// For each link. Further messages stay in the channel, which slows their sender down.
constexpr int max_messages_with_learner = 4;
/// For each link of an algorithm that does not limit its own messages.
constexpr std::size_t max_free_backlog = 1024;
constexpr std::size_t max_features_saved_at_once = 100'000;

double starting_seconds(const StartState& start) {
  return std::max(start.restarted_at.value_or(0), start.checkpoint ? start.checkpoint->seconds : 0);
}

}  // namespace

NodeLogic::NodeLogic(NodeSetup setup, NodePolicy policy, Schema own, StartState start)
    : setup_(std::move(setup)),
      policy_(std::move(policy)),
      has_rows_(own.rows > 0 || setup_.stream || setup_.row_source),
      earlier_seconds_(start.earlier_seconds),
      starting_seconds_(starting_seconds(start)),
      budget_(setup_.stop, setup_.id, setup_.nodes()),
      injector_(policy_.faults, setup_.id, setup_.seed, starting_seconds_, policy_.reports_drops),
      links_(setup_, {budget_, clock_, injector_, effects_}),
      membership_(setup_, policy_, clock_, links_, effects_),
      startup_(std::move(own), std::move(start),
               {setup_, policy_, clock_, links_, timers_, effects_}),
      turns_(setup_, {policy_, clock_, budget_, injector_, links_, timers_, effects_}),
      reporter_({clock_, budget_, links_, timers_, effects_}),
      finishing_({setup_, policy_, clock_, budget_, injector_, links_, effects_}) {}

void NodeLogic::handle(Event event, Time now, std::vector<Effect>& effects) {
  if (phase_ != Phase::gone) {
    clock_.set_now(now);
    effects_.swap(effects);
    std::visit([&](auto& happened) { on(happened); }, event);
    advance();
    effects_.swap(effects);
  }
}

NodeState NodeLogic::state() const {
  constexpr std::array stages{Stage::waiting, Stage::waiting, Stage::training, Stage::ending,
                              Stage::ending,  Stage::ending,  Stage::ended};
  NodeState now{stages.at(static_cast<std::size_t>(phase_)), {}, last_store_error_};
  if (is_learning()) {
    const bool is_holding = phase_ == Phase::training
                                ? turns_.is_holding() || !membership_.may_work()
                                : finishing_.is_holding();
    now.stage = is_holding ? Stage::holding : Stage::training;
  }
  for (const Link& link : links_.all()) {
    if (!link.is_bridge || link.state() == PeerState::linked) {
      now.peers.push_back({link.peer, link.state()});
    }
  }
  return now;
}

// Events from the host.

void NodeLogic::on(const Start& /*start*/) { startup_.start(); }

void NodeLogic::on(const Interrupt& /*interrupt*/) {
  termination_.stop(StopReason::interrupted);
  termination_.stop_awaiting_lost_peers();
}

void NodeLogic::on(const Leave& /*leave*/) {
  if (phase_ >= Phase::training && (!is_learning() || termination_.stop_reason())) {
    termination_.stop_awaiting_lost_peers();
    return;  // The node is already ending together with the others.
  }
  outcome_.reason = StopReason::interrupted;
  outcome_.has_left = true;
  if (is_learning()) {
    collect_model();
    links_.announce_leave();
  } else {
    leave();
  }
}

void NodeLogic::on(const RowsAvailable& /*rows*/) {
  turns_.on_rows_available();
  if (setup_.row_source && setup_.row_source->wants_checkpoint() && is_learning()) {
    request_checkpoint();
  }
}

void NodeLogic::on(const LinkUp& up) {
  Link& link = links_.add(up.peer);
  if (links_.connect(link, up.incarnation)) {
    startup_.on_peer_restart(up.peer);
    membership_.note_restart(link);
    termination_.on_restart();
    stall_detector_.note_restart(up.peer);
    if (phase_ > Phase::training && !finishing_.solves()) {
      termination_.stop(StopReason::budget_spent);  // The peer cannot take its rounds alone.
    }
    termination_.inform(link);
    finishing_.note_restart(link);
  }
  review(link);
}

void NodeLogic::on(const LinkDown& down) {
  if (links_.has(down.peer)) {
    Link& link = links_.to(down.peer);
    link.up = false;
    review(link);
  }
}

void NodeLogic::on(const LinkBusy& busy) { links_.note_busy(links_.to(busy.peer)); }

void NodeLogic::on(const FrameArrived& arrival) {
  if (!links_.has(arrival.from)) {
    return;
  }
  Link& link = links_.to(arrival.from);
  try {
    const MessageType type = links_.receive(link, arrival.frame);
    startup_.on_frame(type, arrival.frame.body);
  } catch (const net::WireError& error) {
    links_.drop(link.peer, error.what());
  }
  review(link);
  read_messages(link);
}

void NodeLogic::on(const TimerFired& fired) {
  timers_.note_fired(fired.timer);
  switch (fired.timer) {
    case Timer::schema_reminder:
      if (phase_ == Phase::agreeing) {
        startup_.on_reminder();
      }
      break;
    case Timer::schema_timeout:
      if (phase_ == Phase::agreeing) {
        fail(startup_.timeout_cause());
      }
      break;
    case Timer::acks:
      links_.send_due_acks();
      break;
    case Timer::heartbeat:
      membership_.heartbeat_tick();
      finishing_.heartbeat_tick();
      for (Link& link : links_.all()) {
        review(link);
      }
      read_all_messages();
      watch_for_stall();
      break;
    case Timer::report:
      fail_if_stranded();
      if (phase_ != Phase::gone) {
        reporter_.report_progress(algorithm_state_);
        reporter_.schedule_progress();
      }
      break;
    case Timer::snapshot:
      if (is_learning()) {
        reporter_.request_snapshot();
      }
      break;
    case Timer::throttle:
      turns_.on_throttle_timeout();
      break;
    case Timer::turn:
      turns_.on_turn_due(phase_ == Phase::training && membership_.may_work());
      break;
    case Timer::wake_learner:
      turns_.on_rows_available();
      break;
    case Timer::time_limit:
      termination_.stop(StopReason::budget_spent);
      break;
    case Timer::checkpoint:
      if (is_learning()) {
        request_checkpoint();
        timers_.set(Timer::checkpoint, policy_.checkpoint_interval.value());
      }
      break;
    case Timer::node_fault:
      inject_fault_if_due();
      break;
    case Timer::disk_timeout:
      checkpointing_.give_up();
      effects_.emplace_back(NodeLog{"gave up waiting for its last checkpoint to be written"});
      break;
    case Timer::linger:
      has_lingered_ = true;
      break;
    case Timer::method:  // The TurnScheduler finds what is due.
    case Timer::gossip:
    case Timer::spread_news:
      break;
  }
}

void NodeLogic::on(const Stored& stored) {
  // An error that persists, such as a full disk, is reported only once.
  if (stored.error && stored.error != last_store_error_) {
    effects_.emplace_back(NodeLog{"goes on without a new checkpoint: " + *stored.error});
  }
  last_store_error_ = stored.error;
  if (setup_.row_source) {
    setup_.row_source->on_stored(stored.error);
  }
  if (checkpointing_.note_stored()) {
    effects_.emplace_back(Save{Save::For::checkpoint});
  }
}

// Replies from the learner.

void NodeLogic::on(const Begun& begun) {
  HEARSAY_ASSERT(phase_ == Phase::beginning);
  enter(Phase::training);
  const auto checkpoint = startup_.release_checkpoint();
  SchedulingHints hints = begun.hints;
  if (finishing_.solves()) {
    hints.default_epochs = std::numeric_limits<double>::infinity();
  }
  in_rounds_ = hints.in_rounds;
  waits_ = hints.waits;
  algorithm_state_ = begun.state;
  outcome_.began_at = clock_.now().count();
  clock_.advance_to(checkpoint ? checkpoint->seconds : earlier_seconds_);
  clock_.expose_to_faults();
  if (policy_.shares_work_counters) {
    budget_.open(startup_.schema()->rows, hints);
  }
  if (checkpoint) {
    budget_.restore(checkpoint->work, checkpoint->work_counters);
  }
  if (hints.sends_freely) {
    links_.allow_backlog(max_free_backlog);
  }
  turns_.begin(hints);
  if (setup_.stop.seconds) {
    timers_.set(Timer::time_limit, Time(*setup_.stop.seconds - clock_.seconds()));
  }
  if (policy_.checkpoint_interval) {
    // The first checkpoint is written at once, so that a restart finds the schema in it. A wide one
    // would hold up the start, and a node that restarts without it is sent it by a neighbour.
    const bool is_put_off =
        checkpoint ||
        (startup_.schema()->features.size() > max_features_saved_at_once && !setup_.row_source);
    timers_.set(Timer::checkpoint, is_put_off ? *policy_.checkpoint_interval : Time(0));
  }
  membership_.begin(setup_, hints, checkpoint.get());
  const bool is_spent =
      budget_.fraction_spent(clock_.seconds()) >= 1 || algorithm_state_.activity >= Activity::done;
  finishing_.begin_training(begun, startup_.schema()->rows, is_spent);
  reporter_.begin_snapshots(policy_.snapshots, setup_, *startup_.schema());
  if (begun.ignores_resume) {
    effects_.emplace_back(NodeLog{
        "goes on from a checkpoint, without the messages that were in flight or have been handled "
        "since; if the algorithm conserves a sum, it needs an Environment, and on_resume() or "
        "regroup()"});
  }
  send(begun.outgoing);
  read_all_messages();
}

void NodeLogic::on(const TurnTaken& taken) {
  turns_.on_turn_taken();
  budget_.count(taken.turn);
  reporter_.count(taken.turn);
  finishing_.count(taken.turn);
  apply(taken.reaction);
}

void NodeLogic::on(const Delivered& delivered) {
  Link& link = links_.to(delivered.from);
  HEARSAY_ASSERT(link.messages_with_learner > 0);
  --link.messages_with_learner;
  apply(delivered.reaction);
  read_messages(link);
}

void NodeLogic::on(const Saved& saved) {
  if (saved.purpose == Save::For::checkpoint) {
    effects_.emplace_back(Store{std::make_shared<const Checkpoint>(Checkpoint{
        clock_.seconds(), membership_.state_view(), budget_.own(), budget_.work_counters(),
        *startup_.schema(), *saved.state, saved.finish ? *saved.finish : FinishState{}})});
  } else if (phase_ == Phase::training) {
    membership_.on(saved);
  }
}

void NodeLogic::on(const Regrouped& regrouped) {
  membership_.on(regrouped);
  apply(regrouped.reaction);
  read_all_messages();
}

void NodeLogic::on(const PeerNoted& noted) {
  if (noted.news == PeerNews::restarted) {
    Link& link = links_.to(noted.peer);
    HEARSAY_ASSERT(link.unnoted_restarts > 0);
    --link.unnoted_restarts;
  }
  apply(noted.reaction);
}

void NodeLogic::on(SnapshotTaken& snapshot) {
  reporter_.report_snapshot(std::move(snapshot), in_rounds_);
}

void NodeLogic::on(ModelCollected& collected) {
  HEARSAY_ASSERT(phase_ == Phase::collecting);
  outcome_.model = std::move(collected.model);
  outcome_.stats = std::move(collected.stats);
  outcome_.job_model = std::move(collected.job_model);
  enter(Phase::leaving);
}

void NodeLogic::on(const FinishReply& reply) {
  finishing_.on(reply);
  if (finishing_.solves()) {
    budget_.count(reply.turn.value_or(Turn{}));
    reporter_.count(reply.turn.value_or(Turn{}));
    algorithm_state_.fraction_done = finishing_.state().fraction_done;
  }
  ban_if_refused(reply.reaction);
  if (reply.delivered_from) {
    Link& link = links_.to(*reply.delivered_from);
    HEARSAY_ASSERT(link.messages_with_learner > 0);
    --link.messages_with_learner;
    read_messages(link);
  } else if (reply.has_regrouped) {
    read_all_messages();
  }
}

void NodeLogic::on(const LearnerFailed& failure) {
  if (!failure.diverged) {
    fail(failure.cause);
    return;
  }
  termination_.stop(StopReason::diverged);
  outcome_.reason = StopReason::diverged;  // This holds even if the job was already stopping.
  outcome_.cause = failure.cause;
  outcome_.measurement.reset();
  links_.refuse_reconnects();
  enter(Phase::leaving);
  membership_.end();
  finishing_.end();
  checkpointing_.give_up();
}

void NodeLogic::apply(const Reaction& reaction) {
  algorithm_state_ = reaction.state;
  stall_detector_.note_activity();
  send(reaction.outgoing);
  ban_if_refused(reaction);
}

void NodeLogic::send(const std::vector<Outgoing>& outgoing) {
  if (phase_ == Phase::training && membership_.view_is_installed()) {
    for (const Outgoing& message : outgoing) {
      if (Link& link = links_.to(message.to); link.unnoted_restarts == 0) {
        links_.send(link, {MessageType::algorithm, message.body});
      }
    }
  }
}

void NodeLogic::ban_if_refused(const Reaction& reaction) {
  if (reaction.refusal) {
    Link& link = links_.to(reaction.refusal->sender);
    links_.ban(link, reaction.refusal->cause);
    review(link);
  }
}

// Messages from neighbours.

/// Call when a link may have changed.
void NodeLogic::review(Link& link) {
  membership_.review(link);
  termination_.inform(link);
  finishing_.review(link);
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
      review(link);
    }
  }
}

/// A message that stays in its channel is not acknowledged, which holds its sender back.
bool NodeLogic::can_read(const Link& link, MessageType type) const {
  if (!link.works() || phase_ > Phase::finishing) {
    return link.works();
  }
  const bool learner_has_room = link.messages_with_learner < max_messages_with_learner;
  switch (type) {
    case MessageType::algorithm:
      return phase_ == Phase::finishing ||
             (phase_ == Phase::training && (!membership_.in_current_view(link) ||
                                            (membership_.view_is_installed() && learner_has_room)));
    case MessageType::finish:
      return is_working() && learner_has_room && !finishing_.is_early(link);
    case MessageType::view_change:
    case MessageType::finish_view_change:
    case MessageType::conclusion:
      return is_working();
    default:
      return true;
  }
}

void NodeLogic::read(Link& link, ReliableMessage message) {
  if (message.type == MessageType::subtotal || message.type == MessageType::schema) {
    startup_.receive(link.peer, message);
  } else if (message.type == MessageType::done || message.type == MessageType::stop) {
    termination_.receive(link, message);
    stall_detector_.note_done(link.peer);
  } else if (message.type == MessageType::idle) {
    stall_detector_.receive(link.peer, message);
  } else if (message.type == MessageType::conclusion) {
    read_conclusion(link, message);
  } else if (is_working() && (message.type == MessageType::finish ||
                              message.type == MessageType::finish_view_change)) {
    finishing_.receive(link, std::move(message));
  } else if (phase_ != Phase::training) {
    return;
  } else if (message.type == MessageType::view_change) {
    membership_.receive(link, message);
  } else if (membership_.in_current_view(link)) {
    HEARSAY_ASSERT(link.messages_with_learner < max_messages_with_learner);
    ++link.messages_with_learner;
    turns_.on_message();
    stall_detector_.note_activity_of(link.peer);
    effects_.emplace_back(Deliver{link.peer, std::move(message.body), clock_.seconds()});
  }
}

void NodeLogic::read_conclusion(Link& link, const ReliableMessage& message) {
  if (is_working() && termination_.awaits_conclusion()) {
    auto concluded = net::decode<Concluded>(*message.body);
    if (concluded.reason > StopReason::interrupted) {
      throw net::WireError("it sent a conclusion with an unknown reason");
    }
    if (!finishing_.accepts(concluded.conclusion)) {
      link.is_banned = true;
      link.detector.mark_lost();
      review(link);
      return;
    }
    link.has_ended = true;
    conclude(concluded.reason, std::make_shared<const Conclusion>(std::move(concluded.conclusion)),
             message.body);
  }
  termination_.note_last_word(link);
}

// Transitions between phases.

/// A node may skip phases, but it never returns to an earlier one.
void NodeLogic::enter(Phase next) {
  HEARSAY_ASSERT(next >= phase_ && phase_ != Phase::gone);
  phase_ = next;
  if (next == Phase::gone) {
    timers_.close();
  }
}

/// Makes every transition that the last event made possible.
void NodeLogic::advance() {
  if (phase_ == Phase::agreeing && startup_.schema()) {
    begin();
  }
  inject_fault_if_due();
  if (phase_ == Phase::training) {
    advance_training();
  }
  if (is_working() && finishing_.exists()) {
    advance_finishing();
  }
  if (phase_ == Phase::leaving) {
    advance_leaving();
  }
  if (links_.may_have_acks_due()) {
    timers_.set(Timer::acks, links_.is_lossy() ? lossy_ack_interval : ack_interval);
  }
  if (clock_.is_running() && (waits_ || !links_.all().empty())) {
    timers_.set(Timer::heartbeat, policy_.timeout / FailureDetector::lost_after);
  }
}

void NodeLogic::begin() {
  if (auto cause = startup_.why_unfit()) {
    fail(std::move(*cause));
    return;
  }
  enter(Phase::beginning);
  links_.offer_schema(startup_.schema());
  Begin request = startup_.begin_request();
  request.seconds = std::max(clock_.seconds(), starting_seconds_);
  effects_.emplace_back(std::move(request));
  reporter_.schedule_progress();
}

void NodeLogic::advance_training() {
  const bool has_view = membership_.view_is_installed();
  // A view change cannot complete once a neighbour is done. That neighbour also shows that the last
  // round has almost been reached, so the job stops there.
  const bool is_job_done =
      has_view ? algorithm_state_.activity == Activity::job_done : termination_.any_peer_is_done();
  if (is_job_done || finishing_.resumes_converged() ||
      budget_.fraction_spent(clock_.seconds()) >= 1) {
    termination_.stop(StopReason::budget_spent);
  } else if (auto cause = stall_detector_.why_stalled() ? stall_detector_.why_stalled()
                                                        : membership_.why_stalled();
             cause && !termination_.stop_reason()) {
    outcome_.cause = std::move(*cause);
    termination_.stop(StopReason::stalled);
  }
  // The first node to find that gossip has stopped paying ends it for all.
  const bool hands_over =
      finishing_.should_take_over() || (finishing_.solves() && termination_.any_peer_is_done());
  if (termination_.stop_reason()) {
    end_training();
  } else if (hands_over || (has_view && algorithm_state_.activity == Activity::done)) {
    termination_.announce_done();
    end_training();
  } else {
    turns_.advance(algorithm_state_, membership_.may_work());
  }
}

void NodeLogic::end_training() {
  if (!termination_.awaits_conclusion()) {
    collect_model();
    return;
  }
  enter(Phase::finishing);
  membership_.end_training();
  if (!finishing_.solves()) {
    outcome_.ended_at = clock_.now().count();
    reporter_.end_training();
  }
  finishing_.begin();
  read_all_messages();
}

/// A check runs during training, and may reach the conclusion too.
void NodeLogic::advance_finishing() {
  if (is_learning() && budget_.fraction_spent(clock_.seconds()) >= 1) {
    termination_.stop(StopReason::budget_spent);
  }
  if (!termination_.awaits_conclusion()) {
    collect_model();
    return;
  }
  if (const auto reason = termination_.stop_reason()) {
    finishing_.stop(*reason);
  }
  if (auto conclusion = finishing_.advance()) {
    const StopReason reason = termination_.stop_reason().value_or(StopReason::budget_spent);
    net::SharedBytes message = net::encode_shared(Concluded{reason, *conclusion});
    conclude(reason, std::move(conclusion), std::move(message));
  } else if (finishing_.has_timed_out()) {
    if (finishing_.solves() && !termination_.stop_reason()) {
      outcome_.cause = "links kept failing and recovering, so the nodes could not agree on a group";
      termination_.stop(StopReason::stalled);
    } else {
      effects_.emplace_back(NodeLog{"gave up waiting for the other nodes to measure the model"});
      has_lingered_ = true;
    }
    collect_model();
  }
}

void NodeLogic::conclude(StopReason reason, std::shared_ptr<const Conclusion> conclusion,
                         net::SharedBytes message) {
  termination_.conclude(reason, std::move(message));
  // A neighbour whose rows are in the exact model is owed that model, even if it has just failed.
  // If it missed the conclusion it would reach another, over its own rows alone.
  const bool is_owed = finishing_.solves() && reason != StopReason::interrupted;
  for (Link& link : links_.all()) {
    link.is_awaited = is_owed && !link.is_bridge && conclusion->measurement.covers(link.peer);
  }
  linger_ = std::max(max_linger, 2 * policy_.timeout + (is_owed ? policy_.rejoin : Time(0)));
  if (conclusion->has_model()) {
    outcome_.measurement = conclusion->measurement;
  }
  collect_model(std::move(conclusion));
}

void NodeLogic::collect_model(std::shared_ptr<const Conclusion> conclusion) {
  HEARSAY_ASSERT(is_working());
  if (is_learning()) {
    outcome_.ended_at = clock_.now().count();
  }
  enter(Phase::collecting);
  membership_.record_reachable_peers(outcome_);
  membership_.end();
  finishing_.end();
  if (!conclusion || !finishing_.solves()) {
    links_.refuse_reconnects();
  }
  effects_.emplace_back(CollectModel{std::move(conclusion)});
  if (termination_.stop_reason() != StopReason::diverged) {
    request_checkpoint();
  }
  read_all_messages();
}

void NodeLogic::advance_leaving() {
  if (!has_lingered_ && !termination_.may_leave()) {
    if (termination_.stop_reason()) {
      timers_.set(Timer::linger, linger_);
    }
  } else if (checkpointing_.is_under_way()) {
    timers_.set(Timer::disk_timeout, max_disk_wait);
  } else {
    leave();
  }
}

void NodeLogic::leave() {
  reporter_.report_progress(algorithm_state_);
  enter(Phase::gone);
  if (outcome_.reason == StopReason::budget_spent) {
    outcome_.reason = termination_.stop_reason().value_or(StopReason::budget_spent);
  }
  reporter_.report_outcome(std::move(outcome_));
}

/// Leaves at once, without stopping the job: the other nodes may be able to go on.
void NodeLogic::fail(std::string cause) {
  outcome_.reason = StopReason::failed;
  outcome_.cause = std::move(cause);
  leave();
}

/// A node with no rows could never spend a budget of epochs once the nodes with rows are gone.
void NodeLogic::fail_if_stranded() {
  const double spent = budget_.fraction_spent(clock_.seconds());
  if (has_rows_ || turns_.is_holding() || in_rounds_ || phase_ != Phase::training ||
      std::exchange(last_fraction_spent_, spent) < spent) {
    last_progress_at_ = clock_.now();
  } else if (clock_.now() - last_progress_at_ > stranded_after) {
    fail(fmt::format("it has no rows, and has seen no progress from any other node for {:g} s",
                     stranded_after.count()));
  }
}

void NodeLogic::watch_for_stall() {
  if (!waits_ || phase_ != Phase::training) {
    return;
  }
  const auto has_mail = [](const Link& link) { return link.messages_with_learner > 0; };
  if (turns_.has_turn() || !membership_.may_work() || std::ranges::any_of(links_.all(), has_mail)) {
    stall_detector_.note_activity();
  }
  stall_detector_.heartbeat_tick(algorithm_state_);
}

void NodeLogic::inject_fault_if_due() {
  const double seconds = clock_.fault_seconds();
  if (phase_ >= Phase::collecting || seconds < 0) {
    return;
  }
  // Rounding may leave the clock just short of the time that the timer was set for.
  if (const auto fault = injector_.take_node_fault(seconds + timer_slack)) {
    reporter_.report_progress(algorithm_state_);
    effects_.emplace_back(*fault);
    if (fault->is_crash) {
      enter(Phase::gone);
    }
  }
  if (const auto next = injector_.next_node_fault_at()) {
    timers_.set(Timer::node_fault, Time(*next - seconds));
  }
}

void NodeLogic::request_checkpoint() {
  if (policy_.checkpoint_interval && checkpointing_.request()) {
    effects_.emplace_back(Save{Save::For::checkpoint});
  }
}

}  // namespace hearsay::internal
