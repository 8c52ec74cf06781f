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

  void note_fired(Timer timer) {
    const auto kind = static_cast<std::size_t>(timer);
    HEARSAY_ASSERT(pending_.test(kind));
    pending_.reset(kind);
  }

  /// No timer can be set after this.
  void close() { pending_.set(); }

 private:
  std::vector<Effect>& effects_;
  std::bitset<timer_kinds> pending_;
};

}  // namespace hearsay::internal
