#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "net/bytes.h"

namespace hearsay::internal {

enum class MessageType : std::uint8_t {
  // Of letters:
  subtotal,
  schema,
  algorithm,
  view_change,
  done,
  stop,
  // Of frames that are outside the channel, and may be lost:
  probe,
  alive,
  late_schema,
  leave,
};

constexpr bool is_reliable(MessageType type) { return type <= MessageType::stop; }

/// A message that must arrive.
struct ReliableMessage {
  MessageType type = MessageType::algorithm;
  net::SharedBytes body;
};

/// The state of a channel as one end sees it. Letters are numbered from 1.
struct Ack {
  std::uint64_t sequence = 0;  ///< Of the letter that this travels with; 0 for none.
  std::uint64_t sent = 0;
  std::uint64_t acked = 0;
  std::uint32_t nack_bits = 0;  ///< Bit k is set if letter taken + 1 + k was sent and has not come.
  std::uint8_t resends = 0;     ///< How often this end has sent letters again, modulo 256.
  std::uint8_t resends_seen = 0;
  bool wants_ack = false;

  void serialize(auto& archive) {
    archive(sequence, sent, acked, nack_bits, resends, resends_seen, wants_ack);
  }
};

struct Segment {
  Ack ack;
  ReliableMessage message;  ///< Empty if receipt.sequence is 0.
};

/// One end of a conversation in which each letter arrives once and in order, although packets are
/// lost, repeated or reordered, as they are when a connection breaks.
///
/// Receipts ride on letters. When there are none to ride on, tick() sends one alone. A letter is
/// sent again only when a receipt shows it missing, and that receipt was written after news of the
/// last resend had come. So a large letter is never sent twice merely because its link is slow.
class ReliableChannel {
 public:
  /// The most letters that are unacknowledged, or held, at once.
  static constexpr std::size_t window = 32;

  [[nodiscard]] bool can_send() const { return unacknowledged_.size() < window; }
  Segment send(ReliableMessage message);

  /// Returns what to send at once: letters again, or news of a gap.
  /// Throws net::WireError for numbers that cannot be.
  std::vector<Segment> receive(const Segment& segment);

  /// The next letter in order, if it has come.
  [[nodiscard]] const ReliableMessage* next() const;
  ReliableMessage take();

  /// Every unacknowledged letter, for a new connection.
  std::vector<Segment> resend();

  [[nodiscard]] bool all_acknowledged() const { return unacknowledged_.empty(); }
  [[nodiscard]] bool needs_tick() const { return !all_acknowledged() || owes_ack_; }

  [[nodiscard]] std::size_t messages_held() const {
    return unacknowledged_.size() + received_.size();
  }

  /// Whether the other end is close to a full window, for want of a receipt.
  [[nodiscard]] bool ack_is_overdue() const { return taken_ - last_ack_sent_ >= window / 2; }

  /// A receipt on its own.
  Segment tick() { return wrap(0, {}); }

 private:
  [[nodiscard]] std::uint64_t acknowledged() const { return sent_ - unacknowledged_.size(); }
  [[nodiscard]] std::uint32_t nack_bits() const;
  std::vector<Segment> resend_missing(const Ack& ack);
  Segment wrap(std::uint64_t sequence, ReliableMessage message);

  // Both are short, and a simulation has millions of them, so they are plain vectors.
  std::vector<ReliableMessage> unacknowledged_;
  std::uint64_t sent_ = 0;
  std::uint8_t resends_ = 0;

  std::vector<std::optional<ReliableMessage>> received_;  ///< From the next in order, with gaps.
  std::uint64_t taken_ = 0;
  std::uint64_t last_ack_sent_ = 0;
  std::uint64_t sent_by_peer_ = 0;
  std::uint8_t resends_seen_ = 0;
  std::optional<std::uint8_t> nack_sent_at_;  ///< The resends heard by then.
  bool owes_ack_ = false;
};

}  // namespace hearsay::internal
