#include "actors/membership/membership.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

namespace hearsay::internal {
namespace {

NodeLog news_of(const Link& link, double seconds) {
  if (link.works()) {
    return {fmt::format("{} node {} at {:.1f} s",
                        link.was_ever_here ? "regained contact with" : "was joined by", link.peer,
                        seconds),
            Level::info};
  }
  if (link.has_left) {
    return {fmt::format("saw node {} leave at {:.1f} s", link.peer, seconds)};
  }
  return {link.incarnation
              ? fmt::format("lost contact with node {} at {:.1f} s", link.peer, seconds)
              : fmt::format("has yet to hear from node {}", link.peer)};
}

}  // namespace

Membership::Membership(const NodeSetup& setup, const NodePolicy& policy, const JobClock& clock,
                       Links& links, std::vector<Effect>& effects)
    : clock_(clock), links_(links), effects_(effects), timeout_(policy.timeout) {
  if (policy.links_around_gaps) {
    bridging_.emplace(setup, links);
  }
}

void Membership::begin(const NodeSetup& setup, const SchedulingHints& plan,
                       const Checkpoint* restored) {
  is_working_ = true;
  if (plan.regroups) {
    regrouping_ = std::make_unique<ViewChange>(
        setup, plan, restored != nullptr ? restored->view_number : 0, links_, effects_);
    if (restored != nullptr) {
      regrouping_->start();  // The others' checkpoints are of other rounds.
    }
  } else if (plan.in_rounds) {
    bridging_.reset();  // It has nothing to say to anyone.
  }
  for (Link& link : links_.all()) {
    review(link);
  }
}

void Membership::end() {
  is_working_ = false;
  bridging_.reset();
  links_.close_to_returns();
}

// A closed connection is most often a dead node. Where being wrong costs little, that is acted on.
void Membership::review(Link& link) {
  const bool is_here = link.works() && (regrouping_ || link.up);
  if (!is_working_) {
    return;
  }
  report(link);
  if (std::exchange(link.counts_as_here, is_here) == is_here) {
    return;
  }
  if (!regrouping_) {
    effects_.emplace_back(PeerChanged{link.peer, is_here ? PeerNews::here : PeerNews::away});
  } else if (!link.is_bridge || !regrouping_->is_whole() || !regrouping_->is_settled()) {
    regrouping_->start();
  }
}

void Membership::report(Link& link) {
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
    effects_.emplace_back(news_of(link, clock_.seconds()));
  }
  link.was_ever_here = link.was_ever_here || (link.incarnation && !is_lost);
}

void Membership::note_restart(Link& link) {
  if (is_working_ && !regrouping_) {
    ++link.unnoted_restarts;
    effects_.emplace_back(PeerChanged{link.peer, PeerNews::restarted});
  } else if (is_working_ && link.works()) {
    regrouping_->start();
  }
}

void Membership::pulse() {
  links_.pulse();
  for (const NodeId peer : bridging_ ? bridging_->pulse() : std::vector<NodeId>{}) {
    effects_.emplace_back(Connect{peer});
  }
  for (Link& link : links_.all()) {
    review(link);
  }
  pulses_regrouping_ = is_settled() ? 0 : pulses_regrouping_ + 1;
  if (is_short_of_nodes() && !patience_is_over()) {
    ++pulses_short_;
  }
}

void Membership::hear(Link& link, const ReliableMessage& letter) {
  if (!regrouping_) {
    throw net::WireError("it called for a group, but this method has none");
  }
  regrouping_->hear(link.peer, letter);
}

void Membership::on(const Regrouped& regrouped) {
  regrouping_->on(regrouped);
  pulses_regrouping_ = 0;
  if (!is_short_of_nodes()) {
    pulses_short_ = 0;
  }
}

bool Membership::may_work() const {
  return is_settled() &&
         (!is_short_of_nodes() || (patience_is_over() && !regrouping_->lacks_master()));
}

std::optional<std::string> Membership::why_stalled() const {
  if (patience_is_over() && is_settled() && regrouping_->lacks_master()) {
    return fmt::format("the master, node 0, was out of reach for {:.3g} s",
                       (patience + 1) * timeout_.count());
  }
  if (pulses_regrouping_ > longest_regrouping * FailureDetector::lost_after) {
    return fmt::format("links came and went for {:.3g} s, too fast for the nodes to regroup",
                       longest_regrouping * timeout_.count());
  }
  return std::nullopt;
}

void Membership::take_attendance(NodeOutcome& outcome) const {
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
  return regrouping_ && (!regrouping_->has_majority() || regrouping_->lacks_master());
}

bool Membership::patience_is_over() const {
  return pulses_short_ >= patience * FailureDetector::lost_after;
}

}  // namespace hearsay::internal
