#include "actors/links/links.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include <fmt/format.h>

#include "net/codec.h"

namespace hearsay::internal {
namespace {

constexpr std::uint64_t pulses_between_schemas = 10;
constexpr double longest_job_seconds = 1e12;

Injector::Cargo cargo_of(const Segment& segment) {
  if (segment.letter.topic == MessageType::probe || segment.letter.topic == MessageType::alive) {
    return Injector::Cargo::heartbeat;
  }
  const bool is_bare = is_of_letters(segment.letter.topic) && segment.receipt.number == 0;
  return is_bare ? Injector::Cargo::receipt : Injector::Cargo::payload;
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

Links::Links(const NodeSetup& setup, const Parts& parts) : parts_(parts) {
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
                   .counts_as_here = false,
                   .contact = FailureDetector::never_made()});
  }
  return to(peer);
}

bool Links::connect(Link& link, std::uint64_t incarnation) {
  const bool restarted = link.incarnation.value_or(incarnation) != incarnation;
  link.incarnation = incarnation;
  link.up = true;
  if (restarted) {
    link.channel = {};
    link.has_ended = link.is_barred = link.has_left = false;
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
  may_need_tick_ = may_need_tick_ || link.channel.needs_tick();
  return restarted;
}

void Links::drop(NodeId peer, std::string_view cause) {
  parts_.effects.emplace_back(Disconnect{peer});
  parts_.effects.emplace_back(NodeLog{
      fmt::format("dropped the connection to node {}: {}", peer, cause), Level::warning, true});
}

void Links::bar(Link& link, std::string_view cause) {
  if (!std::exchange(link.is_barred, true)) {
    link.contact.lose();
    drop(link.peer, cause);
  }
}

void Links::say_farewell() {
  for (Link& link : links_) {
    transmit(link, {{}, {MessageType::farewell}});
    link.is_barred = true;
    link.contact.lose();
  }
}

void Links::send(Link& link, ReliableMessage letter) {
  if (link.backlog.empty() && link.channel.can_send()) {
    transmit(link, link.channel.send(std::move(letter)));
    may_need_tick_ = true;
  } else if (link.backlog.size() < longest_backlog_) {
    link.backlog.push_back(std::move(letter));
    ++backlog_;
  } else {
    bar(link, "it keeps asking for answers and acknowledges none");
  }
}

std::size_t Links::messages_held() const {
  std::size_t letters = backlog_;
  for (const Link& link : links_) {
    letters += link.channel.messages_held();
  }
  return letters;
}

void Links::discard_backlog_of_rounds() {
  for (Link& link : links_) {
    backlog_ -= std::erase_if(link.backlog, [](const ReliableMessage& letter) {
      return letter.topic == MessageType::algorithm || letter.topic == MessageType::regroup;
    });
  }
}

// No turn starts while there is a backlog, so only handlers can lengthen it. The most that one
// sends unprompted is a tree's pipeline, which holds two points for each level above.
void Links::allow_for_depth(std::uint32_t depth) {
  allow_backlog(ReliableChannel::window + std::size_t{2} * depth);
}

MessageType Links::receive(Link& link, const net::Frame& frame) {
  if (ignores(link)) {
    return MessageType::alive;
  }
  const auto envelope = net::decode<FrameHeader>(frame.head);
  if (envelope.topic > MessageType::farewell) {
    throw net::WireError("the message is on an unknown topic");
  }
  if (envelope.seconds && (*envelope.seconds < 0 || *envelope.seconds > longest_job_seconds)) {
    throw net::WireError("its clock shows an impossible time");
  }
  link.bytes += frame.size_on_wire();
  parts_.budget.hear(envelope.work_counters);
  if (envelope.seconds) {
    parts_.clock.advance_to(*envelope.seconds);
    note_lag(link, envelope);
  }
  if (envelope.topic == MessageType::farewell) {
    link.is_barred = link.has_left = true;
    link.contact.lose();
    return envelope.topic;
  }
  const bool was_lost = !link.works();
  link.contact.hear(envelope.silence);
  link.lacks_schema = !envelope.has_schema;
  if (envelope.topic == MessageType::probe || (was_lost && link.works())) {
    transmit(link, {{}, {MessageType::alive}});
  }
  if (is_of_letters(envelope.topic)) {
    receive_segment(link, {envelope.receipt, {envelope.topic, frame.body}});
  }
  may_need_tick_ = may_need_tick_ || link.channel.needs_tick();
  return envelope.topic;
}

void Links::note_lag(Link& link, const FrameHeader& envelope) {
  if (envelope.topic == MessageType::algorithm && envelope.receipt.number > 0) {
    link.lag = static_cast<float>(parts_.clock.seconds() - *envelope.seconds);
    if (envelope.lag) {
      round_trips_.count(double{*link.lag} + *envelope.lag);
    }
  }
}

void Links::receive_segment(Link& link, const Segment& segment) {
  for (Segment& answer : link.channel.receive(segment)) {
    transmit(link, std::move(answer));
    lossy_until_ = pulses_ + FailureDetector::lost_after;
  }
  while (!link.backlog.empty() && link.channel.can_send()) {
    transmit(link, link.channel.send(std::move(link.backlog.front())));
    link.backlog.erase(link.backlog.begin());
    --backlog_;
  }
}

// The sender's own probes are stuck behind that frame, so it is answered unasked.
void Links::note_busy(Link& link) {
  if (link.works()) {
    link.contact.hear(0);
    transmit(link, {{}, {MessageType::alive}});
  }
}

ReliableMessage Links::take(Link& link) {
  ReliableMessage letter = link.channel.take();
  may_need_tick_ = true;
  if (link.channel.receipt_is_overdue()) {
    tick(link);
  }
  return letter;
}

void Links::tick(Link& link) {
  if (link.up && link.works() && link.channel.needs_tick()) {
    transmit(link, link.channel.tick());
    may_need_tick_ = may_need_tick_ || link.channel.needs_tick();
  }
}

void Links::tick_all() {
  may_need_tick_ = false;
  for (Link& link : links_) {
    tick(link);
  }
}

void Links::pulse() {
  ++pulses_;
  for (Link& link : links_) {
    if (!ignores(link)) {
      pulse(link);
    }
  }
}

void Links::pulse(Link& link) {
  const bool worked = link.works();
  link.contact.pulse();
  if (link.works() ? link.contact.needs_probe() : pulses_ % 2 == 0) {
    transmit(link, {{}, {MessageType::probe}});
  }
  if (link.works() && link.lacks_schema && pulses_ % pulses_between_schemas == 0) {
    send_schema(link);
  }
  // The connection may be half open, with nobody at the other end to close it.
  if (link.up && !link.works() && link.contact.silence() == FailureDetector::lost_after &&
      (worked || pulses_ % FailureDetector::lost_after == 0)) {
    parts_.effects.emplace_back(Disconnect{link.peer});
  }
}

bool Links::ignores(const Link& link) const {
  return link.is_barred || (!accepts_returns_ && !link.works());
}

// Not as a letter: it would wait behind letters that cannot be read without it.
void Links::send_schema(Link& link) {
  if (schema_) {
    transmit(link, {{}, {MessageType::late_schema, net::encode_shared(*schema_)}});
  }
}

void Links::transmit(Link& link, Segment segment) {
  if (!link.up || ignores(link)) {
    return;  // The channel keeps a letter for the next connection.
  }
  const JobClock& clock = parts_.clock;
  const Injector::Cargo cargo = cargo_of(segment);
  net::Frame frame{
      net::encode(FrameHeader{segment.receipt, segment.letter.topic, link.contact.silence(),
                              schema_ != nullptr,
                              clock.is_running() ? std::optional(clock.seconds()) : std::nullopt,
                              parts_.budget.work_counters(), link.lag}),
      std::move(segment.letter.body)};
  ++sent_.messages;
  sent_.bytes += frame.size_on_wire();
  link.bytes += frame.size_on_wire();
  const auto delays =
      parts_.injector.fate_of(link.peer, cargo, frame.size_on_wire(), clock.fault_seconds());
  if (delays.size() == 2) {
    parts_.effects.emplace_back(Transmit{link.peer, *link.incarnation, frame, delays.back()});
  }
  if (!delays.empty()) {
    parts_.effects.emplace_back(
        Transmit{link.peer, *link.incarnation, std::move(frame), delays.front()});
  }
}

}  // namespace hearsay::internal
