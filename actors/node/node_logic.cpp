#include "actors/node/node_logic.h"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>

#include "algorithms/model/loss.h"

// A node's transitions. node_events.cpp has what it does about each event.
namespace hearsay::internal {
namespace {

double starting_seconds(const StartState& start) {
  return std::max(start.restarted_at.value_or(0), start.checkpoint ? start.checkpoint->seconds : 0);
}

/// What no one shard can show.
std::optional<std::string> why_unfit(const Schema& schema) {
  if (!schema.encoding->conflict.empty()) {
    return schema.encoding->conflict;
  }
  if (schema.classes.size() == 1) {
    return fmt::format(
        "every row of every shard has the label {}, and two classes or more are needed",
        schema.encoding->label_text(schema.classes.front().label));
  }
  if (!schema.is_valid()) {
    return fmt::format(
        "together the shards have {} classes of {} features, which is past the limits",
        schema.classes.size(), schema.width);
  }
  return std::nullopt;
}

}  // namespace

NodeLogic::NodeLogic(NodeSetup setup, NodePolicy policy, Schema own, StartState start)
    : setup_(std::move(setup)),
      policy_(std::move(policy)),
      start_(std::move(start)),
      budget_(setup_.stop, setup_.id, setup_.nodes()),
      injector_(policy_.faults, setup_.id, setup_.seed, starting_seconds(start_)),
      links_(setup_, {budget_, clock_, injector_, effects_}),
      membership_(setup_, policy_, clock_, links_, effects_),
      turn_clock_(setup_),
      has_rows_(own.rows > 0 || setup_.stream || setup_.row_source),
      is_late_(start_.restarted_at.has_value()),
      agreement_(setup_.place(), policy_.schema ? std::nullopt : std::optional(std::move(own))) {}

NodeState NodeLogic::state() const {
  constexpr std::array stages{Stage::waiting, Stage::waiting, Stage::training,
                              Stage::ending,  Stage::ending,  Stage::ended};
  NodeState now{stages.at(static_cast<std::size_t>(phase_))};
  if (phase_ == Phase::training && (is_holding_ || !membership_.may_work())) {
    now.stage = Stage::holding;
  }
  for (const Link& link : links_.all()) {
    if (!link.is_bridge || link.state() == PeerState::linked) {
      now.peers.push_back({link.peer, link.state()});
    }
  }
  return now;
}

/// Takes every transition that the last event made possible.
void NodeLogic::advance() {
  if (phase_ == Phase::agreeing && agreement_.agreed()) {
    begin();
  }
  inject_fault_if_due(clock_.fault_seconds());
  if (phase_ == Phase::training) {
    advance_training();
  }
  if (phase_ == Phase::leaving) {
    advance_leaving();
  }
  if (links_.may_need_tick()) {
    timers_.set(Timer::acks, links_.is_lossy() ? lossy_ack_interval : ack_interval);
  }
  if (clock_.is_running() && !links_.all().empty()) {
    timers_.set(Timer::heartbeat, policy_.timeout / FailureDetector::lost_after);
  }
}

void NodeLogic::begin() {
  const auto& checkpoint = start_.checkpoint;
  if (checkpoint && checkpoint->schema != *agreement_.agreed()) {
    fail("the other nodes' data have changed since its checkpoint was written");
    return;
  }
  if (auto cause = why_unfit(*agreement_.agreed())) {
    fail(std::move(*cause));
    return;
  }
  phase_ = Phase::beginning;
  links_.offer_schema(agreement_.agreed());
  const State* state = checkpoint ? &checkpoint->state : nullptr;
  effects_.emplace_back(Begin{agreement_.agreed(), {checkpoint, state}, is_late_});
  timers_.set(Timer::report, report_interval);
}

void NodeLogic::advance_training() {
  const bool view_is_installed = membership_.view_is_installed();
  // A neighbour that is done cannot regroup, and shows that the last round is all but reached.
  if ((view_is_installed ? algorithm_state_.activity == Activity::job_done
                         : termination_.any_peer_has_ended()) ||
      budget_.fraction_spent(clock_.seconds()) >= 1) {
    termination_.stop(StopReason::budget_spent);
  } else if (auto cause = membership_.why_stalled(); cause && !termination_.stop_reason()) {
    outcome_.cause = std::move(*cause);
    termination_.stop(StopReason::stalled);
  }
  if (termination_.stop_reason()) {
    finish();
  } else if (view_is_installed && algorithm_state_.activity == Activity::done) {
    termination_.announce_done();
    finish();
  } else if ((algorithm_state_.activity == Activity::ready || is_nudged_) && !in_turn_ &&
             membership_.may_work()) {
    book_turn();
  } else if (algorithm_state_.wake_after && !in_turn_) {
    timers_.set(Timer::notify_rows, Time(*algorithm_state_.wake_after));
  }
}

/// One turn at a time, so that a neighbour's message never waits behind more than one.
void NodeLogic::book_turn() {
  if (plan_.in_rounds ? links_.has_backlog() : holds_for_latecomers()) {
    return;
  }
  if (plan_.sends_freely && std::ranges::any_of(links_.all(), &Link::is_congested)) {
    return;
  }
  // Rounds and clocks keep nodes abreast by themselves, and a node that is fed must keep up.
  const bool is_paced =
      !plan_.in_rounds && !plan_.clock_hz && !plan_.is_online && !links_.all().empty();
  if (is_paced && Time(clock_.seconds()) < Vigil::kept_until &&
      vigil_.must_wait(links_.all(), budget_)) {
    return;
  }
  if (is_paced && pacer_.must_rest()) {
    timers_.set(Timer::throttle, Pacer::longest_rest);
    return;
  }
  in_turn_ = true;
  is_nudged_ = false;
  const TurnClock::Booking booking =
      turn_clock_.book(plan_, clock_.now().count() - outcome_.began_at);
  booked_turn_ = {booking.missed_rows, injector_.slowdown(clock_.fault_seconds()),
                  clock_.seconds()};
  if (booking.wait > Time(0)) {
    timers_.set(Timer::turn, booking.wait);
  } else {
    effects_.emplace_back(booked_turn_);
  }
}

/// Otherwise the first nodes to start could spend a budget of work before the last had come.
bool NodeLogic::holds_for_latecomers() {
  std::vector<NodeId> late;
  if (policy_.schema && clock_.seconds() < policy_.wait.count() &&
      budget_.fraction_spent(0) >= 0.5) {
    late = budget_.nodes_yet_to_work();
  }
  if (!std::exchange(is_holding_, !late.empty()) && is_holding_) {
    // Alone it has learned not to rest, and would spend the rest before the latecomers were heard.
    pacer_ = {};
    pacer_.ration(budget_.turns_each(plan_.turn_rows), plan_.turns_between_messages);
    effects_.emplace_back(
        NodeLog{fmt::format("keeps the rest of the budget for {}, for up to {:.0f} s more",
                            name_nodes(late), policy_.wait.count() - clock_.seconds()),
                Level::info});
  }
  return is_holding_;
}

void NodeLogic::finish() {
  if (termination_.stop_reason() != StopReason::diverged) {
    request_checkpoint();
  }
  phase_ = Phase::collecting;
  membership_.record_reachable_peers(outcome_);
  membership_.end();
  effects_.emplace_back(CollectModel{});
  read_all_messages();
}

void NodeLogic::advance_leaving() {
  if (!has_lingered_ && !termination_.may_leave()) {
    if (termination_.stop_reason()) {
      timers_.set(Timer::linger, max_linger);
    }
  } else if (checkpointing_.is_under_way()) {
    timers_.set(Timer::last_checkpoint, max_disk_wait);
  } else {
    leave();
  }
}

void NodeLogic::leave() {
  report_progress();
  phase_ = Phase::gone;
  timers_.close();
  if (outcome_.reason == StopReason::budget_spent) {
    outcome_.reason = termination_.stop_reason().value_or(StopReason::budget_spent);
  }
  for (const Link& link : links_.all()) {
    outcome_.links.push_back({link.peer, link.bytes});
  }
  outcome_.round_trips = links_.round_trips();
  effects_.emplace_back(std::move(outcome_));
}

/// Leaves at once. The others are not told to stop: they may be able to go on without this node.
void NodeLogic::fail(std::string cause) {
  outcome_.reason = StopReason::failed;
  outcome_.cause = std::move(cause);
  leave();
}

/// A node with no rows cannot spend a budget of epochs once those that have rows are gone.
void NodeLogic::fail_if_stranded() {
  const double spent = budget_.fraction_spent(clock_.seconds());
  if (has_rows_ || is_holding_ || plan_.in_rounds || phase_ != Phase::training ||
      std::exchange(furthest_spent_, spent) < spent) {
    last_advance_at_ = clock_.now();
  } else if (clock_.now() - last_advance_at_ > stranded_after) {
    fail("it has no rows, and hears from no node that has");
  }
}

/// A node that resumes gives the others time to start, so that it does not spend the budget alone.
void NodeLogic::wait_longer_for_schema() {
  if (start_.checkpoint) {
    send(agreement_.adopt(start_.checkpoint->schema));
  } else if (policy_.schema) {
    send(agreement_.adopt(*policy_.schema));
  } else {
    effects_.emplace_back(NodeLog{
        fmt::format("is {}; it gives up after {:g} s", awaited(), time_to_give_up().count())});
    timers_.set(Timer::remind, remind_every);
  }
}

void NodeLogic::inject_fault_if_due(double seconds) {
  if (phase_ >= Phase::collecting || seconds < 0) {
    return;
  }
  if (const auto halt = injector_.take_node_fault(seconds)) {
    report_progress();
    effects_.emplace_back(*halt);
    if (halt->is_crash) {
      phase_ = Phase::gone;
      timers_.close();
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

std::string NodeLogic::awaited() const {
  std::vector<NodeId> absent;
  for (const Link& link : links_.all()) {
    if (!link.up) {
      absent.push_back(link.peer);
    }
  }
  return absent.empty()
             ? fmt::format("waiting for {} to hear from the rest", name_nodes(agreement_.awaited()))
             : fmt::format("waiting for {} to connect", name_nodes(absent));
}

void NodeLogic::report_progress() {
  if (phase_ == Phase::gone) {
    return;
  }
  const double spent =
      std::max(budget_.fraction_spent(clock_.seconds()), algorithm_state_.fraction_done);
  NodeProgress progress{clock_.seconds(), std::min(1.0, spent), budget_.own(), links_.sent(),
                        std::nullopt};
  if (const Turn recent = std::exchange(since_report_, {}); recent.rows > 0) {
    progress.loss = recent.loss_sum / static_cast<double>(recent.rows);
  }
  effects_.emplace_back(progress);
}

void NodeLogic::begin_watch() {
  const Schema& schema = *agreement_.agreed();
  const std::size_t weights =
      static_cast<std::size_t>(outputs_for(schema.classes.size())) * (schema.width + 1);
  if (policy_.snapshots.takes_snapshots(setup_.id, setup_.nodes(), weights)) {
    watch_ = SnapshotSchedule(policy_.snapshots, weights);
    request_snapshot();
  }
}

void NodeLogic::request_snapshot() {
  if (phase_ == Phase::training) {
    const std::uint64_t snapshot_index = watch_.advance_to(clock_.seconds());
    if (!std::exchange(is_peeking_, true)) {
      effects_.emplace_back(TakeSnapshot{snapshot_index});
    }
    timers_.set(Timer::snapshot, watch_.time_to_next(clock_.seconds()));
  }
}

/// The schema goes up the tree and back, so a deep one is given longer.
Time NodeLogic::time_for_schema() const {
  constexpr double usual_height = 2;
  constexpr Time longest_round_trip{2.5};
  return longest_round_trip * std::max(0.0, setup_.network->tree_height() - usual_height);
}

}  // namespace hearsay::internal
