#include "actors/protocol/links.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include <fmt/format.h>

#include "net/codec.h"

namespace hearsay {

// No turn starts while there is a backlog, so only handlers can lengthen it. The most that one
// sends unprompted is a tree's pipeline, which holds two points for each level above.
Links::Links(const NodeSetup& setup, Budget& budget, std::vector<Effect>& effects)
    : budget_(budget),
      effects_(effects),
      longest_backlog_(Channel::window + std::size_t{2} * setup.place().depth) {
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

bool Links::connect(Link& link, std::uint64_t incarnation) {
  const bool restarted = link.incarnation.value_or(incarnation) != incarnation;
  if (restarted) {
    link.channel = {};
    link.has_ended = false;
    backlog_ -= std::exchange(link.backlog, {}).size();
  }
  link.incarnation = incarnation;
  link.up = true;
  for (Packet& packet : link.channel.resend()) {
    transmit(link, std::move(packet));
  }
  may_need_tick_ = may_need_tick_ || link.channel.needs_tick();
  return restarted;
}

void Links::drop(NodeId peer, std::string_view cause) {
  effects_.emplace_back(Disconnect{peer});
  effects_.emplace_back(
      NodeWarning{fmt::format("dropped the connection to node {}: {}", peer, cause)});
}

void Links::send(Link& link, Letter letter) {
  if (link.channel.can_send()) {
    transmit(link, link.channel.send(std::move(letter)));
    may_need_tick_ = true;
  } else if (link.backlog.size() < longest_backlog_) {
    link.backlog.push_back(std::move(letter));
    ++backlog_;
  } else {
    drop(link.peer, "it keeps asking for answers and acknowledges none");
  }
}

void Links::receive(Link& link, const net::Frame& frame) {
  const auto envelope = net::decode<Envelope>(frame.head);
  if (envelope.topic > Topic::stop) {
    throw net::WireError("the message is on an unknown topic");
  }
  budget_.hear(envelope.tally);
  link.silent_probes = 0;
  for (Packet& packet : link.channel.receive({envelope.receipt, {envelope.topic, frame.body}})) {
    transmit(link, std::move(packet));
  }
  while (!link.backlog.empty() && link.channel.can_send()) {
    transmit(link, link.channel.send(std::move(link.backlog.front())));
    link.backlog.erase(link.backlog.begin());
    --backlog_;
  }
  may_need_tick_ = may_need_tick_ || link.channel.needs_tick();
}

Letter Links::take(Link& link) {
  Letter letter = link.channel.take();
  may_need_tick_ = true;
  if (link.channel.receipt_is_overdue()) {
    tick(link);
  }
  return letter;
}

void Links::tick(Link& link) {
  if (link.up && link.channel.needs_tick()) {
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

void Links::probe(Link& link) {
  if (link.up) {
    Packet packet = link.channel.tick();
    packet.receipt.wants_answer = true;
    transmit(link, std::move(packet));
  }
}

void Links::transmit(const Link& link, Packet packet) {
  if (!link.up) {
    return;  // The channel keeps the letter for the next connection.
  }
  net::Frame frame{net::encode(Envelope{packet.receipt, packet.letter.topic, budget_.tally()}),
                   std::move(packet.letter.body)};
  ++sent_.messages;
  sent_.bytes += frame.size_on_wire();
  effects_.emplace_back(Transmit{link.peer, link.incarnation.value_or(0), std::move(frame)});
}

}  // namespace hearsay
