#include "actors/cluster/cluster_node.h"

#include <cstring>
#include <utility>

#include <fmt/format.h>

namespace hearsay::internal {
namespace {

constexpr std::uint64_t gossip_token = 0;

/// Throws net::WireError.
std::uint64_t take_token(net::Bytes& head) {
  std::uint64_t token = 0;
  if (head.size() <= sizeof token) {
    throw net::WireError("the message is shorter than it claims");
  }
  std::memcpy(&token, &head[head.size() - sizeof token], sizeof token);
  head.resize(head.size() - sizeof token);
  return token;
}

}  // namespace

ClusterNode::ClusterNode(NodeSetup setup, NodePolicy policy, const StartState& start,
                         const Gossip::Options& options)
    : setup_(std::move(setup)),
      policy_(std::move(policy)),
      gossip_(
          options, policy_.timeout,
          [this](NodeId to, std::uint64_t incarnation, net::Frame frame) {
            transmit({to, gossip_token}, incarnation, std::move(frame), FrameKind::heartbeat);
          },
          effects_),
      fault_origin_(-start.restarted_at.value_or(0)),
      injector_(policy_.faults, setup_.id, setup_.seed, start.restarted_at.value_or(0)) {
  policy_.faults = nullptr;  // They are injected here, into all the frames.
  policy_.snapshots = {};
}

void ClusterNode::handle(Event event, Time now, std::vector<Effect>& effects) {
  if (is_gone_) {
    return;
  }
  now_ = now;
  effects_.swap(effects);
  needs_reconciling_ = true;
  std::visit([this](auto& happened) { this->on(std::move(happened)); }, event);
  if (!is_gone_ && !outcome_ && gossip_.failure()) {
    fail(*gossip_.failure());
  }
  if (!is_gone_ && !outcome_ && needs_reconciling_) {
    reconcile();
  }
  if (!is_gone_ && outcome_) {
    leave_if_known();
  }
  if (gossip_.has_news() || outcome_) {
    // The short wait lets many changes share a frame.
    timers_.set(Timer::spread_news, policy_.timeout / 100);
  }
  effects_.swap(effects);
}

NodeState ClusterNode::state() const {
  NodeState now = logic_ ? logic_->state() : NodeState{is_gone_ ? Stage::ended : Stage::waiting};
  now.peers.clear();
  for (const auto& [id, peer] : gossip_.peers()) {
    const bool is_linked =
        peer.is_up && peer.is_admitted && peer.silent_ticks < Gossip::ticks_per_timeout;
    if (peer.session != 0) {
      const PeerState otherwise = peer.is_admitted ? PeerState::lost : PeerState::unseen;
      now.peers.push_back({id, is_linked ? PeerState::linked : otherwise});
    }
  }
  now.members = gossip_.members().statuses();
  now.is_joining = gossip_.discovery().is_joining();
  now.has_many_seeds = gossip_.discovery().has_many_seeds();
  return now;
}

// Events.

void ClusterNode::on(Start /*start*/) {
  fault_origin_ += now_;
  timers_.set(Timer::gossip, Time(0));
  inject_fault_if_due();
}

void ClusterNode::on(Interrupt interrupt) {
  is_interrupted_ = true;
  tell(interrupt);
  if (!logic_ && gossip_.roster().number == 0) {
    on(Leave{});  // There is no job to stop yet.
  }
}

void ClusterNode::on(Leave leave) {
  if (!logic_) {
    end({.reason = StopReason::interrupted, .has_left = true});
    return;
  }
  if (!logic_->is_ending()) {
    gossip_.depart(MemberState::left);
  }
  tell(leave);
}

void ClusterNode::on(LinkBusy busy) {
  gossip_.hear(busy.peer);
  if (const auto peer = peer_for(busy.peer)) {
    tell(LinkBusy{*peer});
  }
}

void ClusterNode::on(FrameArrived arrival) {
  try {
    const std::uint64_t token = take_token(arrival.frame.head);
    if (token == gossip_token) {
      gossip_.receive(arrival.from, arrival.frame);
      return;
    }
    needs_reconciling_ = false;
    gossip_.hear(arrival.from);
    note_frame({arrival.from, token});
    if (const auto peer = peer_for(arrival.from); peer && route_to(*peer)->token == token) {
      tell(FrameArrived{*peer, std::move(arrival.frame)});
    }
  } catch (const net::WireError& error) {
    effects_.emplace_back(Disconnect{arrival.from});
    effects_.emplace_back(
        NodeLog{fmt::format("dropped the connection to node {}: {}", arrival.from, error.what()),
                Level::warning, true});
  }
}

void ClusterNode::on(TimerFired fired) {
  if (fired.owner != 0) {
    needs_reconciling_ = false;
    if (fired.owner == logics_started_) {
      tell(fired);
    }
    return;
  }
  timers_.note_fired(fired.timer);
  if (outcome_) {
    gossip_.depart(gossip_.members().own().state);  // The last announcement may have been lost.
  } else if (fired.timer == Timer::gossip) {
    timers_.set(Timer::gossip, policy_.timeout / Gossip::ticks_per_timeout);
    gossip_.tick();
    tick();
  } else if (fired.timer == Timer::spread_news) {
    gossip_.spread_news();
  } else {
    inject_fault_if_due();
  }
}

void ClusterNode::on(Stored stored) {
  --stores_under_way_;
  if (stale_stores_ > 0) {
    --stale_stores_;
  } else {
    tell(std::move(stored));
  }
}

void ClusterNode::on(LearnerFailed failure) {
  if (logic_) {
    tell(std::move(failure));
  } else {
    fail(std::move(failure.cause));
  }
}

// The logic.

void ClusterNode::start_logic(NodeSetup setup, NodePolicy policy, Schema own, StartState start) {
  logic_ = std::make_unique<NodeLogic>(std::move(setup), std::move(policy), std::move(own),
                                       std::move(start));
  ++logics_started_;
  tell(Start{});
  if (is_interrupted_) {
    tell(Interrupt{});
  }
}

void ClusterNode::discard_logic() {
  logic_.reset();
  stale_stores_ = stores_under_way_;
  earlier_work_ = latest_work_;
}

void ClusterNode::tell(Event event) {
  if (!logic_ || is_gone_ || outcome_) {
    return;
  }
  std::vector<Effect> wanted;
  logic_->handle(std::move(event), now_, wanted);
  for (Effect& effect : wanted) {
    std::visit([&](auto& content) { carry_out(content); }, effect);
  }
}

void ClusterNode::carry_out(Transmit& transmit) {
  const std::optional<Route> route = route_to(transmit.to);
  const auto peer = route ? gossip_.peers().find(route->member) : gossip_.peers().end();
  if (peer != gossip_.peers().end()) {
    this->transmit(*route, peer->second.incarnation, std::move(transmit.frame), transmit.kind);
  }
}

void ClusterNode::carry_out(SetTimer& timer) {
  timer.owner = logics_started_;
  effects_.emplace_back(timer);
}

void ClusterNode::carry_out(Store& store) {
  ++stores_under_way_;
  amend(store);
  effects_.emplace_back(std::move(store));
}

void ClusterNode::carry_out(LearnerRequest& request) {
  auto* finish = std::get_if<FinishRequest>(&request);
  if (auto* turn = finish != nullptr ? std::get_if<TakeTurn>(&finish->step)
                                     : std::get_if<TakeTurn>(&request)) {
    turn->slowdown = injector_.slowdown(fault_seconds());
  } else if (auto* begin = std::get_if<Begin>(&request)) {
    amend(*begin);
  }
  effects_.emplace_back(std::move(request));
}

void ClusterNode::carry_out(NodeReport& report) {
  if (auto* outcome = std::get_if<NodeOutcome>(&report)) {
    amend(*outcome);
    end(std::move(*outcome));
    return;
  }
  if (auto* progress = std::get_if<NodeProgress>(&report)) {
    latest_work_ = {earlier_work_.rows + progress->work.rows,
                    earlier_work_.steps + progress->work.steps};
    progress->work = latest_work_;
    progress->sent = sent_;
  }
  effects_.emplace_back(std::move(report));
}

// Effects.

void ClusterNode::transmit(Route route, std::uint64_t incarnation, net::Frame frame,
                           FrameKind kind) {
  const auto token = std::as_bytes(std::span(&route.token, 1));
  frame.head.insert(frame.head.end(), token.begin(), token.end());
  ++sent_.messages;
  sent_.bytes += frame.size_on_wire();
  for (const Time delay :
       injector_.delays_for(route.member, kind, frame.size_on_wire(), fault_seconds())) {
    effects_.emplace_back(Transmit{route.member, incarnation, frame, delay, kind});
  }
}

void ClusterNode::inject_fault_if_due() {
  // Rounding may leave the clock just short of the time that the timer was set for.
  if (const auto fault = injector_.take_node_fault(fault_seconds() + 1e-6)) {
    effects_.emplace_back(*fault);
    is_gone_ = fault->is_crash;
  }
  if (is_gone_) {
    timers_.close();
  } else if (const auto next = injector_.next_node_fault_at()) {
    timers_.set(Timer::node_fault, Time(*next - fault_seconds()));
  }
}

void ClusterNode::fail(std::string cause) { end({StopReason::failed, std::move(cause)}); }

void ClusterNode::end(NodeOutcome outcome) {
  if (!outcome_) {
    gossip_.depart(outcome.is_lost() ? MemberState::left : MemberState::ended);
    outcome_ = std::move(outcome);
    ended_at_ = now_;
  }
}

// A peer that missed the news would take this node to be dead, and might wait for it.
void ClusterNode::leave_if_known() {
  if (gossip_.is_departure_known() || now_ - ended_at_ > policy_.timeout / 3) {
    is_gone_ = true;
    timers_.close();
    effects_.emplace_back(std::move(outcome_.value()));
  }
}

}  // namespace hearsay::internal
