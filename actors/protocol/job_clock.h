#pragma once

#include <algorithm>
#include <optional>

#include "actors/protocol/reports.h"

namespace hearsay::internal {

/// The seconds since training began, on whichever node began first. A node moves its clock forward
/// to any that it hears of, so one that starts late or restarts keeps the job's time, and the
/// machines' own clocks need not agree.
class JobClock {
 public:
  void set_now(Time now) { now_ = now; }
  [[nodiscard]] Time now() const { return now_; }

  /// Starts the clock, if it is not running.
  void advance_to(double seconds) {
    const Time origin = now_ - Time(seconds);
    origin_ = std::min(origin_.value_or(origin), origin);
  }

  [[nodiscard]] bool is_running() const { return origin_.has_value(); }
  [[nodiscard]] double seconds() const { return (now_ - origin_.value_or(now_)).count(); }

  /// Faults spare a node that has yet to begin: it may have the schema to pass on.
  void expose_to_faults() { exposed_ = true; }
  [[nodiscard]] double fault_seconds() const { return exposed_ ? seconds() : -1; }

 private:
  Time now_{};
  std::optional<Time> origin_;
  bool exposed_ = false;
};

}  // namespace hearsay::internal
