#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "net/bytes.h"

namespace hearsay::internal {

enum class MessageType : std::uint8_t {
  // Sent through the ReliableChannel:
  subtotal,
  schema,
  algorithm,
  view_change,
  finish,
  finish_view_change,
  conclusion,
  idle,
  done,
  stop,
  // Sent outside the channel, so they may be lost:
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

/// The state of a channel as one end sees it. Sequence numbers start at 1.
struct Ack {
  std::uint64_t sequence = 0;  ///< The number of the message that carries this ack; 0 if none does.
  std::uint64_t sent = 0;      ///< How many messages this end has sent.
  std::uint64_t acked = 0;     ///< How many of the other end's messages this end has consumed.
  std::uint32_t nack_bits = 0;    ///< Bit k: message acked + 1 + k was sent but has not arrived.
  std::uint8_t resends = 0;       ///< How many times this end has resent messages, modulo 256.
  std::uint8_t resends_seen = 0;  ///< The latest `resends` received from the other end.
  bool wants_ack = false;

  void serialize(auto& archive) {
    archive(sequence, sent, acked, nack_bits, resends, resends_seen, wants_ack);
  }
};

struct Segment {
  Ack ack;
  ReliableMessage message;  ///< Empty if ack.sequence is 0.
};

/// One end of a sliding-window channel. Each message is delivered once and in order, even if
/// segments are lost, duplicated or reordered, as happens when a connection breaks.
///
/// Acks are piggybacked on messages, or sent alone with bare_ack(). There is no retransmission
/// timer: a message is resent only when an ack reports it missing, and the ack's sender had already
/// seen the last resend. So a large message is never sent twice merely because its link is slow.
class ReliableChannel {
 public:
  /// The limit on unacknowledged messages, and on messages that are received but not yet taken.
  static constexpr std::size_t window = 32;

  [[nodiscard]] bool can_send() const { return unacknowledged_.size() < window; }
  Segment send(ReliableMessage message);

  /// Returns the segments to send at once: resent messages, or an ack that reports a gap.
  /// Throws net::WireError if the sequence numbers are outside the window.
  std::vector<Segment> receive(const Segment& segment);

  /// The next message in order, or null if it has not arrived.
  [[nodiscard]] const ReliableMessage* next() const;
  ReliableMessage take();

  /// Every unacknowledged message, to be sent on a new connection.
  std::vector<Segment> resend();

  [[nodiscard]] bool all_acknowledged() const { return unacknowledged_.empty(); }
  [[nodiscard]] bool ack_is_due() const { return !all_acknowledged() || owes_ack_; }

  [[nodiscard]] std::size_t messages_held() const {
    return unacknowledged_.size() + received_.size();
  }

  /// Whether half a window of messages has been taken since the last ack was sent.
  [[nodiscard]] bool ack_is_overdue() const { return taken_ - last_ack_sent_ >= window / 2; }

  /// An ack with no message.
  Segment bare_ack() { return wrap(0, {}); }

 private:
  [[nodiscard]] std::uint64_t acknowledged() const { return sent_ - unacknowledged_.size(); }
  [[nodiscard]] std::uint32_t nack_bits() const;
  std::vector<Segment> resend_missing(const Ack& ack);
  Segment wrap(std::uint64_t sequence, ReliableMessage message);

  // Both queues are short, and a simulation has millions of them, so they are plain vectors.
  std::vector<ReliableMessage> unacknowledged_;
  std::uint64_t sent_ = 0;
  std::uint8_t resends_ = 0;

  std::vector<std::optional<ReliableMessage>> received_;  ///< From message taken_ + 1, with gaps.
  std::uint64_t taken_ = 0;
  std::uint64_t last_ack_sent_ = 0;
  std::uint64_t sent_by_peer_ = 0;
  std::uint8_t resends_seen_ = 0;
  std::optional<std::uint8_t> nack_sent_at_;  ///< `resends_seen_` when a gap was last reported.
  bool owes_ack_ = false;
};

}  // namespace hearsay::internal
