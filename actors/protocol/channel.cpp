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
  if (acknowledged() < receipt.taken) {
    const auto newly = static_cast<std::ptrdiff_t>(receipt.taken - acknowledged());
    unacknowledged_.erase(unacknowledged_.begin(), unacknowledged_.begin() + newly);
  }
  sent_by_peer_ = std::max(sent_by_peer_, receipt.sent);
  owes_answer_ = owes_answer_ || receipt.wants_answer;
  if (receipt.number > taken_) {
    held_.resize(std::max<std::size_t>(held_.size(), receipt.number - taken_));
    held_[receipt.number - taken_ - 1] = packet.letter;
  }
  return receipt.wants_resend ? resend() : std::vector<Packet>{};
}

const Letter* Channel::next() const {
  return held_.empty() || !held_.front() ? nullptr : &*held_.front();
}

Letter Channel::take() {
  Letter letter = std::move(held_.front().value());
  held_.erase(held_.begin());
  ++taken_;
  owes_answer_ = true;
  return letter;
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
  packet.receipt.wants_resend =
      taken_ + held_.size() < sent_by_peer_ ||
      std::ranges::any_of(held_, [](const auto& letter) { return !letter; });
  return packet;
}

Packet Channel::wrap(std::uint64_t number, Letter letter) {
  owes_answer_ = false;
  taken_as_told_ = taken_;
  return {{number, sent_, taken_, !all_acknowledged(), false}, std::move(letter)};
}

}  // namespace hearsay
