#pragma once

#include <algorithm>
#include <cstdint>

namespace hearsay::internal {

/// Decides whether a link works in both directions. Time is counted in this node's own heartbeat
/// ticks, not in seconds, so a node that was frozen does not find all its neighbours lost when it
/// resumes.
///
/// Every frame carries the number of ticks since its sender last heard from its receiver. So if
/// only one direction fails, both ends mark the link as lost at about the same time.
class FailureDetector {
 public:
  // Thresholds, in ticks since the link was last known to work both ways.
  static constexpr std::uint8_t probe_after = 5;
  static constexpr std::uint8_t suspect_after = 15;
  static constexpr std::uint8_t lost_after = 30;

  static FailureDetector never_connected() {
    FailureDetector detector;
    detector.silence_ = lost_after;
    detector.mark_lost();
    return detector;
  }

  void heartbeat_tick() {
    silence_ = std::min<std::uint8_t>(silence_ + 1, lost_after);
    if (!is_lost_ && ++unconfirmed_ == lost_after) {
      mark_lost();
    }
  }

  void on_frame(std::uint8_t peer_silence) {
    silence_ = 0;
    if (!is_lost_ || peer_silence < probe_after) {
      unconfirmed_ = std::min(unconfirmed_, peer_silence);
      is_lost_ = false;
    }
  }

  void mark_lost() {
    unconfirmed_ = lost_after;
    is_lost_ = true;
  }

  [[nodiscard]] std::uint8_t silence() const { return silence_; }
  [[nodiscard]] bool needs_probe() const { return unconfirmed_ >= probe_after; }
  [[nodiscard]] bool is_suspect() const { return unconfirmed_ >= suspect_after; }
  [[nodiscard]] bool is_lost() const { return is_lost_; }

 private:
  std::uint8_t silence_ = 0;      ///< Ticks since a frame last arrived.
  std::uint8_t unconfirmed_ = 0;  ///< Ticks since frames were known to pass both ways.
  bool is_lost_ = false;
};

}  // namespace hearsay::internal
