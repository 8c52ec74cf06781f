#include "actors/membership/membership.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "algorithms/invariant.h"

namespace hearsay::internal {
namespace {

NodeLog log_message_for(const Link& link, NodeId peer, double seconds) {
  if (link.works()) {
    return {
        fmt::format("{} node {} at {:.1f} s",
                    link.was_ever_reachable ? "regained contact with" : "made first contact with",
                    peer, seconds),
        Level::info};
  }
  if (link.has_left) {
    return {fmt::format("saw node {} leave at {:.1f} s", peer, seconds)};
  }
  return {link.incarnation ? fmt::format("lost contact with node {} at {:.1f} s", peer, seconds)
                           : fmt::format("has not yet heard from node {}", peer)};
}

}  // namespace

Membership::Membership(const NodeSetup& setup, const NodePolicy& policy, const JobClock& clock,
                       Links& links, std::vector<Effect>& effects)
    : clock_(clock), links_(links), effects_(effects), timeout_(policy.timeout) {
  if (policy.repairs_overlay) {
    overlay_repair_.emplace(setup, links);
  }
}

void Membership::begin(const NodeSetup& setup, const SchedulingHints& hints,
                       const Checkpoint* restored) {
  HEARSAY_ASSERT(!is_working_ && !view_change_);
  is_working_ = is_training_ = true;
  if (hints.regroups) {
    ViewChange::Client method{
        MessageType::view_change,
        MessageType::algorithm,
        hints.needs_master,
        [this] { effects_.emplace_back(Save{Save::For::view_change}); },
        [this](Group group, State state) {
          effects_.emplace_back(Regroup{std::make_shared<const Group>(std::move(group)),
                                        std::make_shared<const State>(std::move(state)),
                                        clock_.seconds()});
        },
        hints.has_fixed_state};
    view_change_ = std::make_unique<ViewChange>(
        setup, std::move(method), restored != nullptr ? restored->view_number : 0, links_);
    if (restored != nullptr) {
      view_change_->start();  // The other nodes' checkpoints may be from different rounds.
    }
  }
  for (Link& link : links_.all()) {
    review(link);
  }
}

void Membership::end() {
  is_working_ = is_training_ = false;
  overlay_repair_.reset();
}

// A closed connection usually means a dead node. An algorithm without rounds is told at once, since
// a false alarm costs it little. A view change is costly, so it waits for the failure detector.
void Membership::review(Link& link) {
  const bool is_present = link.works() && (view_change_ || link.up);
  if (!is_working_) {
    return;
  }
  track_absence(link);
  if (!is_training_ || std::exchange(link.learner_sees_present, is_present) == is_present) {
    return;
  }
  if (!view_change_) {
    effects_.emplace_back(
        PeerChanged{link.peer, is_present ? PeerNews::here : PeerNews::away, clock_.seconds()});
  } else {
    view_change_->on_link_change(link);
  }
}

void Membership::track_absence(Link& link) {
  if (link.is_bridge || link.has_ended) {
    return;
  }
  const bool is_lost = !link.works();
  if (!is_lost && !link.has_closed()) {
    link.missing_since.reset();
  } else if (!link.missing_since) {
    const Time noticed_after = is_lost && !link.has_left ? timeout_ : Time(0);
    link.missing_since =
        link.incarnation ? std::max(0.0, clock_.seconds() - noticed_after.count()) : 0;
  }
  if (std::exchange(link.was_reported_lost, is_lost) != is_lost) {
    effects_.emplace_back(log_message_for(link, links_.public_id(link.peer), clock_.seconds()));
  }
  link.was_ever_reachable = link.was_ever_reachable || (link.incarnation && !is_lost);
}

void Membership::note_restart(Link& link) {
  if (is_training_ && !view_change_) {
    ++link.unnoted_restarts;
    effects_.emplace_back(PeerChanged{link.peer, PeerNews::restarted, clock_.seconds()});
  } else if (is_training_ && link.works()) {
    view_change_->start();
  }
}

void Membership::heartbeat_tick() {
  links_.heartbeat_tick();
  for (const NodeId peer :
       overlay_repair_ ? overlay_repair_->heartbeat_tick() : std::vector<NodeId>{}) {
    effects_.emplace_back(Connect{peer});
  }
  for (Link& link : links_.all()) {
    review(link);
  }
  ticks_in_view_change_ = view_is_installed() ? 0 : ticks_in_view_change_ + 1;
  if (is_short_of_nodes() && !minority_wait_is_over()) {
    ++ticks_short_of_nodes_;
  }
}

void Membership::receive(Link& link, const ReliableMessage& message) {
  if (!view_change_) {
    throw net::WireError("it sent a view-change message, but this algorithm does not use views");
  }
  view_change_->receive(link.peer, message);
}

void Membership::on(const Saved& saved) {
  HEARSAY_ASSERT(view_change_ != nullptr);
  view_change_->set_state(saved.state);
}

void Membership::on(const Regrouped& /*regrouped*/) {
  HEARSAY_ASSERT(view_change_ != nullptr);
  view_change_->on_installed();
  ticks_in_view_change_ = 0;
  if (!is_short_of_nodes()) {
    ticks_short_of_nodes_ = 0;
  }
}

bool Membership::may_work() const {
  return view_is_installed() &&
         (!is_short_of_nodes() || (minority_wait_is_over() && !view_change_->lacks_master()));
}

std::optional<std::string> Membership::why_stalled() const {
  if (minority_wait_is_over() && view_is_installed() && view_change_->lacks_master()) {
    return fmt::format("the master, node 0, was out of reach for {:.3g} s",
                       (minority_wait_timeouts + 1) * timeout_.count());
  }
  if (ticks_in_view_change_ > max_view_change_timeouts * FailureDetector::lost_after) {
    return fmt::format(
        "links kept failing and recovering for {:.3g} s, so the nodes could not agree on a group",
        max_view_change_timeouts * timeout_.count());
  }
  return std::nullopt;
}

void Membership::record_reachable_peers(NodeOutcome& outcome) const {
  for (const Link& link : links_.all()) {
    if (link.works() || link.has_ended) {
      outcome.in_contact.push_back(link.peer);
    }
    if (link.missing_since && !link.has_ended) {
      outcome.missed.push_back({link.peer, *link.missing_since});
    }
  }
}

bool Membership::is_short_of_nodes() const {
  return view_change_ && (!view_change_->has_majority() || view_change_->lacks_master());
}

bool Membership::minority_wait_is_over() const {
  return ticks_short_of_nodes_ >= minority_wait_timeouts * FailureDetector::lost_after;
}

}  // namespace hearsay::internal
