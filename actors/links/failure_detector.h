#pragma once

#include <algorithm>
#include <cstdint>

namespace hearsay::internal {

/// Whether a link works in both directions. It counts the node's own pulses and not seconds, so a
/// node that was frozen does not wake to find all its neighbours dead.
///
/// Every frame says how long its sender has gone without hearing from its receiver. So when only
/// one direction fails, both ends give up at about the same time.
class FailureDetector {
 public:
  static constexpr std::uint8_t probed_after = 5;
  static constexpr std::uint8_t doubted_after = 15;
  static constexpr std::uint8_t lost_after = 30;

  static FailureDetector never_made() {
    FailureDetector contact;
    contact.silence_ = lost_after;
    contact.lose();
    return contact;
  }

  void pulse() {
    silence_ = std::min<std::uint8_t>(silence_ + 1, lost_after);
    if (!is_lost_ && ++unconfirmed_ == lost_after) {
      lose();
    }
  }

  void hear(std::uint8_t their_silence) {
    silence_ = 0;
    if (!is_lost_ || their_silence < probed_after) {
      unconfirmed_ = std::min(unconfirmed_, their_silence);
      is_lost_ = false;
    }
  }

  void lose() {
    unconfirmed_ = lost_after;
    is_lost_ = true;
  }

  [[nodiscard]] std::uint8_t silence() const { return silence_; }
  [[nodiscard]] bool needs_probe() const { return unconfirmed_ >= probed_after; }
  [[nodiscard]] bool is_in_doubt() const { return unconfirmed_ >= doubted_after; }
  [[nodiscard]] bool is_lost() const { return is_lost_; }

 private:
  std::uint8_t silence_ = 0;      ///< Pulses since a frame came.
  std::uint8_t unconfirmed_ = 0;  ///< Pulses since frames were known to pass both ways.
  bool is_lost_ = false;
};

}  // namespace hearsay::internal
