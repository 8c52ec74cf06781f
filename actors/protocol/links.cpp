#include "actors/protocol/links.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "net/codec.h"

namespace hearsay {

Links::Links(const std::vector<NodeId>& neighbours, Budget& budget, std::vector<Effect>& effects)
    : budget_(budget), effects_(effects) {
  for (const NodeId neighbour : neighbours) {
    links_.try_emplace(neighbour);
  }
}

bool Links::connect(NodeId peer, std::uint64_t incarnation) {
  Link& link = links_.at(peer);
  const bool restarted = link.incarnation.value_or(incarnation) != incarnation;
  if (restarted) {
    link.channel = {};
  }
  link.incarnation = incarnation;
  link.up = true;
  for (Packet& packet : link.channel.resend()) {
    transmit(peer, std::move(packet));
  }
  return restarted;
}

void Links::drop(NodeId peer, std::string_view cause) {
  effects_.emplace_back(Disconnect{peer});
  effects_.emplace_back(
      NodeWarning{fmt::format("dropped the connection to node {}: {}", peer, cause)});
}

void Links::send(NodeId to, Letter letter) {
  Channel& channel = links_.at(to).channel;
  if (channel.can_send()) {
    transmit(to, channel.send(std::move(letter)));
  } else {
    drop(to, "it keeps asking for answers and acknowledges none");
  }
}

void Links::receive(NodeId from, const net::Frame& frame) {
  const auto envelope = net::decode<Envelope>(frame.head);
  if (envelope.topic > Topic::stop) {
    throw net::WireError("the message is on an unknown topic");
  }
  budget_.hear(envelope.tally);
  Channel& channel = links_.at(from).channel;
  for (Packet& packet : channel.receive({envelope.receipt, {envelope.topic, frame.body}})) {
    transmit(from, std::move(packet));
  }
}

void Links::tick() {
  for (auto& [peer, link] : links_) {
    if (link.up && link.channel.needs_tick()) {
      transmit(peer, link.channel.tick());
    }
  }
}

bool Links::needs_tick() const {
  return std::ranges::any_of(links_, [](const auto& entry) {
    return entry.second.up && entry.second.channel.needs_tick();
  });
}

void Links::transmit(NodeId to, Packet packet) {
  const Link& link = links_.at(to);
  if (!link.up) {
    return;  // The channel keeps the letter for the next connection.
  }
  net::Frame frame{net::encode(Envelope{packet.receipt, packet.letter.topic, budget_.tally()}),
                   std::move(packet.letter.body)};
  ++sent_.messages;
  sent_.bytes += frame.size_on_wire();
  effects_.emplace_back(Transmit{to, link.incarnation.value_or(0), std::move(frame)});
}

}  // namespace hearsay
