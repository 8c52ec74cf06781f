#include "actors/links/links.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include <fmt/format.h>

#include "algorithms/invariant.h"
#include "net/codec.h"

namespace hearsay::internal {
namespace {

constexpr std::uint64_t ticks_between_schemas = 10;
constexpr double max_job_seconds = 1e12;

FrameKind frame_kind_of(const Segment& segment) {
  if (segment.message.type == MessageType::probe || segment.message.type == MessageType::alive) {
    return FrameKind::heartbeat;
  }
  const bool is_bare_ack = is_reliable(segment.message.type) && segment.ack.sequence == 0;
  return is_bare_ack ? FrameKind::ack : FrameKind::payload;
}

}  // namespace

PeerState Link::state() const {
  if (has_left || has_ended) {
    return has_left ? PeerState::left : PeerState::ended;
  }
  if (!incarnation) {
    return PeerState::unseen;
  }
  return up && works() ? PeerState::linked : PeerState::lost;
}

Links::Links(const NodeSetup& setup, const Parts& parts)
    : parts_(parts), public_id_(setup.public_id) {
  allow_for_depth(setup.place().depth);
  links_.reserve(setup.neighbours().size());
  for (const NodeId neighbour : setup.neighbours()) {
    links_.emplace_back().peer = neighbour;
  }
}

Link& Links::to(NodeId peer) {
  const auto link = std::ranges::lower_bound(links_, peer, {}, &Link::peer);
  if (link == links_.end() || link->peer != peer) {
    throw std::out_of_range(fmt::format("node {} is not a neighbour", peer));
  }
  return *link;
}

bool Links::has(NodeId peer) const {
  return std::ranges::binary_search(links_, peer, {}, &Link::peer);
}

Link& Links::add(NodeId peer) {
  if (!has(peer)) {
    links_.insert(std::ranges::lower_bound(links_, peer, {}, &Link::peer),
                  {.peer = peer,
                   .is_bridge = true,
                   .learner_sees_present = false,
                   .finish_sees_present = false,
                   .detector = FailureDetector::never_connected()});
  }
  return to(peer);
}

bool Links::connect(Link& link, std::uint64_t incarnation) {
  const bool restarted = link.incarnation.value_or(incarnation) != incarnation;
  link.incarnation = incarnation;
  link.up = true;
  if (restarted) {
    link.channel = {};
    link.has_ended = link.is_banned = link.has_left = false;
    link.news_sent = 0;
    backlog_ -= std::exchange(link.backlog, {}).size();
    send_schema(link);
  }
  if (link.works()) {
    for (Segment& segment : link.channel.resend()) {
      transmit(link, std::move(segment));
    }
  } else {
    transmit(link, {{}, {MessageType::probe}});
  }
  may_have_acks_due_ = may_have_acks_due_ || link.channel.ack_is_due();
  return restarted;
}

void Links::drop(NodeId peer, std::string_view cause) {
  parts_.effects.emplace_back(Disconnect{peer});
  parts_.effects.emplace_back(
      NodeLog{fmt::format("dropped the connection to node {}: {}", public_id_(peer), cause),
              Level::warning, true});
}

void Links::ban(Link& link, std::string_view cause) {
  if (!std::exchange(link.is_banned, true)) {
    link.detector.mark_lost();
    drop(link.peer, cause);
  }
}

void Links::announce_leave() {
  for (Link& link : links_) {
    transmit(link, {{}, {MessageType::leave}});
    link.is_banned = true;
    link.detector.mark_lost();
  }
}

void Links::send(Link& link, ReliableMessage message) {
  HEARSAY_ASSERT(is_reliable(message.type));
  if (link.backlog.empty() && link.channel.can_send()) {
    transmit(link, link.channel.send(std::move(message)));
    may_have_acks_due_ = true;
  } else if (link.backlog.size() < max_backlog_) {
    link.backlog.push_back(std::move(message));
    ++backlog_;
  } else {
    ban(link, fmt::format("it does not acknowledge messages, and {} more are queued for it",
                          link.backlog.size()));
  }
}

std::size_t Links::messages_held() const {
  std::size_t messages = backlog_;
  for (const Link& link : links_) {
    messages += link.channel.messages_held();
  }
  return messages;
}

void Links::give_up_lost_links() {
  for (Link& link : links_) {
    link.is_banned = link.is_banned || (!link.works() && !link.is_bridge);
  }
}

void Links::discard_backlog(MessageType type) {
  for (Link& link : links_) {
    backlog_ -= std::erase_if(
        link.backlog, [type](const ReliableMessage& message) { return message.type == type; });
  }
}

// No turn starts while there is a backlog, so only message handlers can add to it. The most that a
// handler sends at once is the pipeline of a tree algorithm: two points for each level above the
// node.
void Links::allow_for_depth(std::uint32_t depth) {
  allow_backlog(ReliableChannel::window + std::size_t{2} * depth);
}

MessageType Links::receive(Link& link, const net::Frame& frame) {
  if (ignores(link)) {
    return MessageType::alive;
  }
  const auto header = net::decode<FrameHeader>(frame.head);
  if (header.type > MessageType::leave) {
    throw net::WireError("the message has an unknown type");
  }
  if (header.seconds && (*header.seconds < 0 || *header.seconds > max_job_seconds)) {
    throw net::WireError(
        fmt::format("it sent a job time of {:g} s, which is out of range", *header.seconds));
  }
  link.bytes += frame.size_on_wire();
  parts_.budget.merge(header.work_counters);
  if (header.seconds) {
    parts_.clock.advance_to(*header.seconds);
    note_lag(link, header);
  }
  if (header.type == MessageType::leave) {
    link.is_banned = link.has_left = true;
    link.detector.mark_lost();
    return header.type;
  }
  const bool was_lost = !link.works();
  link.detector.on_frame(header.silence);
  link.lacks_schema = !header.has_schema;
  if (header.type == MessageType::probe || (was_lost && link.works())) {
    transmit(link, {{}, {MessageType::alive}});
  }
  if (is_reliable(header.type)) {
    receive_segment(link, {header.ack, {header.type, frame.body}});
  }
  may_have_acks_due_ = may_have_acks_due_ || link.channel.ack_is_due();
  return header.type;
}

void Links::note_lag(Link& link, const FrameHeader& header) {
  if (header.type == MessageType::algorithm && header.ack.sequence > 0) {
    link.lag = static_cast<float>(parts_.clock.seconds() - *header.seconds);
    if (header.lag) {
      round_trips_.count(double{*link.lag} + *header.lag);
    }
  }
}

void Links::receive_segment(Link& link, const Segment& segment) {
  for (Segment& reply : link.channel.receive(segment)) {
    transmit(link, std::move(reply));
    lossy_until_ = ticks_ + FailureDetector::lost_after;
  }
  while (!link.backlog.empty() && link.channel.can_send()) {
    HEARSAY_ASSERT(backlog_ >= link.backlog.size());
    transmit(link, link.channel.send(std::move(link.backlog.front())));
    link.backlog.erase(link.backlog.begin());
    --backlog_;
  }
}

// The sender's probes are queued behind the long frame, so reply without waiting for one.
void Links::note_busy(Link& link) {
  if (link.works()) {
    link.detector.on_frame(0);
    transmit(link, {{}, {MessageType::alive}});
  }
}

ReliableMessage Links::take(Link& link) {
  ReliableMessage message = link.channel.take();
  may_have_acks_due_ = true;
  if (link.channel.ack_is_overdue()) {
    send_ack_if_due(link);
  }
  return message;
}

void Links::send_ack_if_due(Link& link) {
  if (link.up && link.works() && link.channel.ack_is_due()) {
    transmit(link, link.channel.bare_ack());
    may_have_acks_due_ = may_have_acks_due_ || link.channel.ack_is_due();
  }
}

void Links::send_due_acks() {
  may_have_acks_due_ = false;
  for (Link& link : links_) {
    send_ack_if_due(link);
  }
}

void Links::heartbeat_tick() {
  ++ticks_;
  for (Link& link : links_) {
    if (!ignores(link)) {
      heartbeat_tick(link);
    }
  }
}

void Links::heartbeat_tick(Link& link) {
  const bool worked = link.works();
  link.detector.heartbeat_tick();
  if (link.works() ? link.detector.needs_probe() : ticks_ % 2 == 0) {
    transmit(link, {{}, {MessageType::probe}});
  }
  if (link.works() && link.lacks_schema && ticks_ % ticks_between_schemas == 0) {
    send_schema(link);
  }
  // The connection may be half open, in which case the other end will never close it.
  if (link.up && !link.works() && link.detector.silence() == FailureDetector::lost_after &&
      (worked || ticks_ % FailureDetector::lost_after == 0)) {
    parts_.effects.emplace_back(Disconnect{link.peer});
  }
}

bool Links::ignores(const Link& link) const {
  return link.is_banned || (!accepts_reconnects_ && !link.works());
}

// This bypasses the reliable channel, where the schema would wait behind messages that cannot be
// read without it.
void Links::send_schema(Link& link) {
  if (schema_) {
    transmit(link, {{}, {MessageType::late_schema, net::encode_shared(*schema_)}});
  }
}

void Links::transmit(Link& link, Segment segment) {
  if (!link.up || ignores(link)) {
    return;  // A reliable message stays in its channel, and is resent on the next connection.
  }
  HEARSAY_ASSERT(link.incarnation.has_value());
  const JobClock& clock = parts_.clock;
  const FrameKind kind = frame_kind_of(segment);
  net::Frame frame{
      net::encode(FrameHeader{segment.ack, segment.message.type, link.detector.silence(),
                              schema_ != nullptr,
                              clock.is_running() ? std::optional(clock.seconds()) : std::nullopt,
                              parts_.budget.work_counters(), link.lag}),
      std::move(segment.message.body)};
  ++sent_.messages;
  sent_.bytes += frame.size_on_wire();
  link.bytes += frame.size_on_wire();
  const auto delays =
      parts_.injector.delays_for(link.peer, kind, frame.size_on_wire(), clock.fault_seconds());
  if (delays.size() == 2) {
    parts_.effects.emplace_back(Transmit{link.peer, *link.incarnation, frame, delays.back(), kind});
  }
  if (!delays.empty()) {
    parts_.effects.emplace_back(
        Transmit{link.peer, *link.incarnation, std::move(frame), delays.front(), kind});
  }
}

}  // namespace hearsay::internal
