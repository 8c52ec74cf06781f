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
  regroup,
  done,
  stop,
  // Of frames that are outside the channel, and may be lost:
  probe,
  alive,
  late_schema,
  farewell,
};

constexpr bool is_of_letters(MessageType topic) { return topic <= MessageType::stop; }

/// A message that must arrive.
struct ReliableMessage {
  MessageType topic = MessageType::algorithm;
  net::SharedBytes body;
};

/// The state of a channel as one end sees it. Letters are numbered from 1.
struct Ack {
  std::uint64_t number = 0;  ///< Of the letter that this travels with; 0 for none.
  std::uint64_t sent = 0;
  std::uint64_t taken = 0;
  std::uint32_t missing = 0;  ///< Bit k is set if letter taken + 1 + k was sent and has not come.
  std::uint8_t resends = 0;   ///< How often this end has sent letters again, modulo 256.
  std::uint8_t resends_heard = 0;
  bool wants_answer = false;

  void serialize(auto& archive) {
    archive(number, sent, taken, missing, resends, resends_heard, wants_answer);
  }
};

struct Segment {
  Ack receipt;
  ReliableMessage letter;  ///< Empty if receipt.number is 0.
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
  Segment send(ReliableMessage letter);

  /// Returns what to send at once: letters again, or news of a gap.
  /// Throws net::WireError for numbers that cannot be.
  std::vector<Segment> receive(const Segment& segment);

  /// The next letter in order, if it has come.
  [[nodiscard]] const ReliableMessage* next() const;
  ReliableMessage take();

  /// Every unacknowledged letter, for a new connection.
  std::vector<Segment> resend();

  [[nodiscard]] bool all_acknowledged() const { return unacknowledged_.empty(); }
  [[nodiscard]] bool needs_tick() const { return !all_acknowledged() || owes_answer_; }

  [[nodiscard]] std::size_t messages_held() const { return unacknowledged_.size() + held_.size(); }

  /// Whether the other end is close to a full window, for want of a receipt.
  [[nodiscard]] bool receipt_is_overdue() const { return taken_ - taken_as_told_ >= window / 2; }

  /// A receipt on its own.
  Segment tick() { return wrap(0, {}); }

 private:
  [[nodiscard]] std::uint64_t acknowledged() const { return sent_ - unacknowledged_.size(); }
  [[nodiscard]] std::uint32_t missing() const;
  std::vector<Segment> resend_missing(const Ack& receipt);
  Segment wrap(std::uint64_t number, ReliableMessage letter);

  // Both are short, and a simulation has millions of them, so they are plain vectors.
  std::vector<ReliableMessage> unacknowledged_;
  std::uint64_t sent_ = 0;
  std::uint8_t resends_ = 0;

  std::vector<std::optional<ReliableMessage>> held_;  ///< From the next in order, with gaps.
  std::uint64_t taken_ = 0;
  std::uint64_t taken_as_told_ = 0;
  std::uint64_t sent_by_peer_ = 0;
  std::uint8_t resends_heard_ = 0;
  std::optional<std::uint8_t> gap_told_at_;  ///< The resends heard by then.
  bool owes_answer_ = false;
};

}  // namespace hearsay::internal
