#include "actors/protocol/channel.h"

#include <algorithm>
#include <utility>

namespace hearsay {

Packet Channel::send(Letter letter) {
  unacknowledged_.push_back(letter);
  return wrap(++sent_, std::move(letter));
}

std::vector<Packet> Channel::receive(const Packet& packet) {
  const Receipt& receipt = packet.receipt;
  if (receipt.taken > sent_ || receipt.number > receipt.sent || receipt.sent > taken_ + window) {
    throw net::WireError("its message numbers are impossible");
  }
  while (acknowledged() < receipt.taken) {
    unacknowledged_.pop_front();
  }
  sent_by_peer_ = std::max(sent_by_peer_, receipt.sent);
  owes_answer_ = owes_answer_ || receipt.wants_answer;
  if (receipt.number > taken_) {
    held_.try_emplace(receipt.number, packet.letter);
  }
  return receipt.wants_resend ? resend() : std::vector<Packet>{};
}

const Letter* Channel::next() const {
  const auto found = held_.find(taken_ + 1);
  return found == held_.end() ? nullptr : &found->second;
}

Letter Channel::take() {
  owes_answer_ = true;
  return std::move(held_.extract(++taken_).mapped());
}

std::vector<Packet> Channel::resend() {
  std::vector<Packet> packets;
  for (std::uint64_t number = acknowledged(); const Letter& letter : unacknowledged_) {
    packets.push_back(wrap(++number, letter));
  }
  return packets;
}

Packet Channel::tick() {
  Packet packet = wrap(0, {});
  packet.receipt.wants_resend = taken_ + held_.size() < sent_by_peer_;
  return packet;
}

Packet Channel::wrap(std::uint64_t number, Letter letter) {
  owes_answer_ = false;
  return {{number, sent_, taken_, !all_acknowledged(), false}, std::move(letter)};
}

}  // namespace hearsay
