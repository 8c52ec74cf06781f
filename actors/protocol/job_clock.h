#pragma once

#include <algorithm>
#include <optional>

#include "actors/protocol/reports.h"

namespace hearsay::internal {

/// The seconds since the first node began training. A node advances its clock to any later time
/// that it receives. So a node that starts late or restarts has the job's time too, and the
/// machines' own clocks need not agree.
class JobClock {
 public:
  void set_now(Time now) { now_ = now; }
  [[nodiscard]] Time now() const { return now_; }

  /// Moves the clock forward to `seconds`, never back. Starts it if it is not running.
  void advance_to(double seconds) {
    const Time origin = now_ - Time(seconds);
    origin_ = std::min(origin_.value_or(origin), origin);
  }

  [[nodiscard]] bool is_running() const { return origin_.has_value(); }
  [[nodiscard]] double seconds() const { return (now_ - origin_.value_or(now_)).count(); }

  /// No fault is injected before this call, because a node that has not begun training may still
  /// have to pass on the schema.
  void expose_to_faults() { exposed_ = true; }
  [[nodiscard]] double fault_seconds() const { return exposed_ ? seconds() : -1; }

 private:
  Time now_{};
  std::optional<Time> origin_;
  bool exposed_ = false;
};

}  // namespace hearsay::internal
