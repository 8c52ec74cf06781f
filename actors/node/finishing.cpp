#include "actors/node/finishing.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "actors/membership/membership.h"

namespace hearsay::internal {

Finishing::Finishing(const Parts& parts)
    : parts_(parts),
      mode_(finish_mode_of(parts.setup)),
      view_change_(parts.setup,
                   {.own_messages = MessageType::finish_view_change,
                    .client_messages = MessageType::finish,
                    .install = [this](Group group, const State&) { install(std::move(group)); }},
                   0, parts.links),
      is_root_(parts.setup.id == 0),
      members_(parts.setup.nodes()) {}

void Finishing::begin_training(const Begun& begun, std::uint64_t rows, bool is_spent) {
  hints_ = begun.finish;
  if (solves()) {
    handover_ = {static_cast<double>(rows) / parts_.setup.nodes(),
                 hints_.wants_gossip ? begun.hints.default_epochs : 0};
  } else if (exists() && !is_spent && !resumes_converged()) {
    request(ForgetConclusion{});
  }
  if (mode_ == FinishMode::check) {
    engage();
  }
}

void Finishing::count(const Turn& turn) {
  if (!handover_.is_due()) {
    handover_.count(turn, static_cast<double>(parts_.budget.fewest_rows()));
  }
}

void Finishing::begin() {
  has_begun_ = true;
  if (!solves()) {
    // A lost peer may be in a healthier partition, which must not be stopped if the link recovers.
    parts_.links.give_up_lost_links();
  }
  engage();
  request(BeginFinish{});
}

void Finishing::stop(StopReason reason) {
  if (std::exchange(stop_reason_, reason) == reason) {
    return;
  }
  request(StopSolving{});
  // There is always time to detect a dead node. A few passes take less time than training did, but
  // a user who interrupts wants the job to end.
  const Time for_passes(reason == StopReason::interrupted ? 5 : 60 + parts_.clock.seconds());
  ticks_left_ = std::min(ticks_left_, ticks_in(2 * parts_.policy.timeout + for_passes));
}

void Finishing::engage() {
  if (std::exchange(is_engaged_, true)) {
    return;
  }
  bool has_lost_a_neighbour = false;
  for (Link& link : parts_.links.all()) {
    link.finish_sees_present = link.works();
    has_lost_a_neighbour = has_lost_a_neighbour || (!link.works() && !link.is_bridge);
  }
  if (has_lost_a_neighbour) {
    view_change_.start();
  }
}

void Finishing::review(Link& link) {
  if (is_engaged_ && !has_ended_ &&
      std::exchange(link.finish_sees_present, link.works()) != link.works()) {
    view_change_.on_link_change(link);
  }
}

void Finishing::note_restart(const Link& link) {
  if (is_engaged_ && !has_ended_ && link.works()) {
    view_change_.start();
  }
}

void Finishing::heartbeat_tick() {
  ++ticks_since_loss_;
  --ticks_left_;
  ticks_in_view_change_ = has_begun_ && view_change_.is_open() ? ticks_in_view_change_ + 1 : 0;
}

void Finishing::install(Group group) {
  if (std::exchange(members_, group.members) > group.members) {
    ticks_since_loss_ = 0;
  }
  views_ += has_begun_ ? 1 : 0;
  is_root_ = !group.place.parent;
  RegroupFinish regroup{std::make_shared<const Group>(std::move(group))};
  for (const Link& link : parts_.links.all()) {
    if (link.missing_since) {
      regroup.absences.push_back({link.peer, *link.missing_since});
    }
  }
  request(std::move(regroup));
}

void Finishing::receive(Link& link, ReliableMessage message) {
  if (!exists()) {
    throw net::WireError("it sent a message of the finish, but this job has no finish");
  }
  engage();
  if (message.type == MessageType::finish_view_change) {
    view_change_.receive(link.peer, message);
  } else if (view_change_.in_current_view(link.peer)) {
    ++link.messages_with_learner;
    request(Deliver{link.peer, std::move(message.body)});
  }
}

void Finishing::on(const FinishReply& reply) {
  state_ = reply.reaction.state;
  is_in_turn_ = is_in_turn_ && !reply.turn;
  if (reply.has_regrouped) {
    view_change_.on_installed();
  }
  if (check_began_at_ && !reply.is_solving && (check_has_started_ || reply.has_regrouped)) {
    // Checks take at most a tenth of the time, and overshoot the tolerance by about a quarter.
    const double now = parts_.clock.seconds();
    next_check_at_ = std::max(1.25 * now, now + 9 * (now - *check_began_at_));
    check_began_at_.reset();
  }
  check_has_started_ = check_began_at_ && reply.is_solving;
  if (has_ended_ || !view_change_.view_is_installed()) {
    return;  // The reply belongs to an earlier view.
  }
  for (const Outgoing& message : reply.reaction.outgoing) {
    parts_.links.send(parts_.links.to(message.to), {MessageType::finish, message.body});
  }
  if (reply.conclusion) {
    conclusion_ = reply.conclusion;
  }
}

std::shared_ptr<const Conclusion> Finishing::advance() {
  if (!view_change_.view_is_installed()) {
    conclusion_.reset();
    is_holding_ = false;
    return nullptr;
  }
  if (state_.activity == Activity::ready && !std::exchange(is_in_turn_, true)) {
    const JobClock& clock = parts_.clock;
    request(TakeTurn{0, parts_.injector.slowdown(clock.fault_seconds()), clock.seconds()});
  }
  check_if_due();
  return conclusion_ && !waits_for_missing_nodes() ? conclusion_ : nullptr;
}

void Finishing::check_if_due() {
  if (mode_ == FinishMode::check && is_root_ && !has_begun_ && !check_began_at_ &&
      members_ == parts_.setup.nodes() && parts_.clock.seconds() > next_check_at_) {
    check_began_at_ = parts_.clock.seconds();
    request(CheckModel{});
  }
}

bool Finishing::waits_for_missing_nodes() {
  if (!solves() || stop_reason_) {
    return false;
  }
  if (awaits_outsiders_ || members_ == parts_.setup.nodes()) {
    return is_holding_ = awaits_outsiders_;
  }
  const NodePolicy& policy = parts_.policy;
  Time left = policy.rejoin * (1 - ticks_since_loss_ / std::max(ticks_in(policy.rejoin), 1e-9));
  // Nodes that are given the schema begin without waiting for each other.
  const Measurement& measurement = conclusion_->measurement;
  const auto is_missing = [&](NodeId node) { return !measurement.covers(node); };
  if (policy.schema && std::ranges::any_of(parts_.budget.nodes_yet_to_work(), is_missing)) {
    left = std::max(left, policy.wait - Time(parts_.clock.seconds()));
  }
  if (!std::exchange(is_holding_, left > Time(0)) && is_holding_) {
    std::vector<NodeId> missing;
    for (const Absence& absence : measurement.missing) {
      missing.push_back(absence.node);
    }
    parts_.effects.emplace_back(
        NodeLog{fmt::format("has a result, and waits up to {:.3g} s more for {}", left.count(),
                            missing.empty() ? "the other nodes" : parts_.links.name_peers(missing)),
                Level::info});
  }
  return is_holding_;
}

bool Finishing::accepts(const Conclusion& conclusion) const {
  const NodeId nodes = parts_.setup.nodes();
  if (!exists() || !conclusion.is_valid(hints_.classes, hints_.columns, nodes)) {
    throw net::WireError("it sent a conclusion that does not fit this job");
  }
  // A few nodes that gave up on the rest must not end the job for them.
  return conclusion.measurement.covers(parts_.setup.id) ||
         2 * conclusion.measurement.missing.size() <= nodes;
}

bool Finishing::has_timed_out() const {
  return ticks_left_ <= 0 || views_ > max_views ||
         ticks_in_view_change_ > Membership::max_view_change_timeouts * FailureDetector::lost_after;
}

void Finishing::request(decltype(FinishRequest::step) step) {
  parts_.effects.emplace_back(FinishRequest{std::move(step)});
}

double Finishing::ticks_in(Time span) const {
  return span / parts_.policy.timeout * FailureDetector::lost_after;
}

}  // namespace hearsay::internal
