#include "actors/links/reliable_channel.h"

#include <algorithm>
#include <utility>

#include "algorithms/invariant.h"

namespace hearsay::internal {

Segment ReliableChannel::send(ReliableMessage message) {
  HEARSAY_ASSERT(can_send());
  unacknowledged_.push_back(message);
  return wrap(++sent_, std::move(message));
}

std::vector<Segment> ReliableChannel::receive(const Segment& segment) {
  const Ack& ack = segment.ack;
  if (ack.acked > sent_ || ack.sequence > ack.sent || ack.sent > taken_ + window) {
    throw net::WireError("it sent sequence numbers that are outside the window");
  }
  if (acknowledged() < ack.acked) {
    const auto newly_acked = static_cast<std::ptrdiff_t>(ack.acked - acknowledged());
    unacknowledged_.erase(unacknowledged_.begin(), unacknowledged_.begin() + newly_acked);
  }
  sent_by_peer_ = std::max(sent_by_peer_, ack.sent);
  owes_ack_ = owes_ack_ || ack.wants_ack;
  if (ack.sequence > taken_) {
    received_.resize(std::max<std::size_t>(received_.size(), ack.sequence - taken_));
    received_[ack.sequence - taken_ - 1] = segment.message;
  }
  resends_seen_ = ack.resends;
  std::vector<Segment> replies = resend_missing(ack);
  if (nack_bits() != 0 && std::exchange(nack_sent_at_, resends_seen_) != resends_seen_) {
    replies.push_back(bare_ack());
  }
  return replies;
}

const ReliableMessage* ReliableChannel::next() const {
  return received_.empty() || !received_.front() ? nullptr : &*received_.front();
}

ReliableMessage ReliableChannel::take() {
  HEARSAY_ASSERT(next() != nullptr && taken_ < sent_by_peer_);
  ReliableMessage message = std::move(received_.front().value());
  received_.erase(received_.begin());
  ++taken_;
  owes_ack_ = true;
  return message;
}

std::vector<Segment> ReliableChannel::resend() {
  std::vector<Segment> segments;
  for (std::uint64_t sequence = acknowledged(); const ReliableMessage& message : unacknowledged_) {
    segments.push_back(wrap(++sequence, message));
  }
  return segments;
}

std::uint32_t ReliableChannel::nack_bits() const {
  HEARSAY_ASSERT(sent_by_peer_ <= taken_ + window && received_.size() <= window);
  std::uint32_t bits = 0;
  for (std::size_t offset = 0; taken_ + offset < sent_by_peer_; ++offset) {
    bits |= offset >= received_.size() || !received_[offset] ? 1U << offset : 0;
  }
  return bits;
}

std::vector<Segment> ReliableChannel::resend_missing(const Ack& ack) {
  std::vector<Segment> segments;
  if (ack.nack_bits == 0 || ack.resends_seen != resends_) {
    return segments;
  }
  ++resends_;
  for (std::size_t offset = 0; offset < window; ++offset) {
    const std::uint64_t sequence = ack.acked + 1 + offset;
    if ((ack.nack_bits >> offset & 1U) != 0 && sequence > acknowledged() && sequence <= sent_) {
      segments.push_back(wrap(sequence, unacknowledged_[sequence - acknowledged() - 1]));
    }
  }
  return segments;
}

Segment ReliableChannel::wrap(std::uint64_t sequence, ReliableMessage message) {
  HEARSAY_ASSERT(sequence == 0 || (sequence > acknowledged() && sequence <= sent_));
  owes_ack_ = false;
  last_ack_sent_ = taken_;
  return {{sequence, sent_, taken_, nack_bits(), resends_, resends_seen_, !all_acknowledged()},
          std::move(message)};
}

}  // namespace hearsay::internal
