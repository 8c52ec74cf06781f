#pragma once

#include <algorithm>
#include <bitset>
#include <vector>

#include "actors/protocol/events.h"
#include "algorithms/invariant.h"

namespace hearsay::internal {

/// Requests timers from the host, and keeps at most one of each kind pending.
class Timers {
 public:
  /// `effects` must outlive this object.
  explicit Timers(std::vector<Effect>& effects) : effects_(effects) {}

  /// Does nothing if the timer is already set.
  void set(Timer timer, Time delay) {
    if (const auto kind = static_cast<std::size_t>(timer); !pending_.test(kind)) {
      pending_.set(kind);
      effects_.emplace_back(SetTimer{timer, std::max(delay, Time(0))});
    }
  }

  /// Makes Timer::method fire by `due`. It may also fire sooner, and several may be pending.
  void wake_method_by(Time due, Time now) {
    // Only a sooner one is added, and each is gone within a second, so few are ever pending.
    if (!pending_.all() &&
        (method_times_.empty() || due < method_times_.back() - Time(timer_slack))) {
      method_times_.push_back(std::clamp(due, now, now + Time(1)));
      effects_.emplace_back(SetTimer{Timer::method, method_times_.back() - now});
    }
  }

  void note_fired(Timer timer) {
    if (timer == Timer::method) {
      HEARSAY_ASSERT(!method_times_.empty());
      method_times_.pop_back();
      return;
    }
    const auto kind = static_cast<std::size_t>(timer);
    HEARSAY_ASSERT(pending_.test(kind));
    pending_.reset(kind);
  }

  /// No timer can be set after this.
  void close() { pending_.set(); }

 private:
  std::vector<Effect>& effects_;
  std::bitset<timer_kinds> pending_;
  std::vector<Time> method_times_;  ///< Descending.
};

}  // namespace hearsay::internal
