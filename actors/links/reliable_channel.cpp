#include "actors/links/reliable_channel.h"

#include <algorithm>
#include <utility>

namespace hearsay::internal {

Segment ReliableChannel::send(ReliableMessage letter) {
  unacknowledged_.push_back(letter);
  return wrap(++sent_, std::move(letter));
}

std::vector<Segment> ReliableChannel::receive(const Segment& segment) {
  const Ack& receipt = segment.receipt;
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
    held_[receipt.number - taken_ - 1] = segment.letter;
  }
  resends_heard_ = receipt.resends;
  std::vector<Segment> answers = resend_missing(receipt);
  if (missing() != 0 && std::exchange(gap_told_at_, resends_heard_) != resends_heard_) {
    answers.push_back(tick());
  }
  return answers;
}

const ReliableMessage* ReliableChannel::next() const {
  return held_.empty() || !held_.front() ? nullptr : &*held_.front();
}

ReliableMessage ReliableChannel::take() {
  ReliableMessage letter = std::move(held_.front().value());
  held_.erase(held_.begin());
  ++taken_;
  owes_answer_ = true;
  return letter;
}

std::vector<Segment> ReliableChannel::resend() {
  std::vector<Segment> segments;
  for (std::uint64_t number = acknowledged(); const ReliableMessage& letter : unacknowledged_) {
    segments.push_back(wrap(++number, letter));
  }
  return segments;
}

std::uint32_t ReliableChannel::missing() const {
  std::uint32_t bits = 0;
  for (std::size_t place = 0; taken_ + place < sent_by_peer_; ++place) {
    bits |= place >= held_.size() || !held_[place] ? 1U << place : 0;
  }
  return bits;
}

std::vector<Segment> ReliableChannel::resend_missing(const Ack& receipt) {
  std::vector<Segment> segments;
  if (receipt.missing == 0 || receipt.resends_heard != resends_) {
    return segments;
  }
  ++resends_;
  for (std::size_t place = 0; place < window; ++place) {
    const std::uint64_t number = receipt.taken + 1 + place;
    if ((receipt.missing >> place & 1U) != 0 && number > acknowledged() && number <= sent_) {
      segments.push_back(wrap(number, unacknowledged_[number - acknowledged() - 1]));
    }
  }
  return segments;
}

Segment ReliableChannel::wrap(std::uint64_t number, ReliableMessage letter) {
  owes_answer_ = false;
  taken_as_told_ = taken_;
  return {{number, sent_, taken_, missing(), resends_, resends_heard_, !all_acknowledged()},
          std::move(letter)};
}

}  // namespace hearsay::internal
