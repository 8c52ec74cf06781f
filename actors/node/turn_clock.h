#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "actors/protocol/reports.h"

namespace hearsay::internal {

/// Delays a turn until its rows have arrived, if the job sets a data rate, and until the next tick,
/// if the algorithm runs on a Poisson clock.
class TurnClock {
 public:
  struct Booking {
    Time wait{};
    std::uint64_t missed_rows = 0;  ///< Rows that arrived unused since the last turn began.
  };

  explicit TurnClock(const NodeSetup& setup)
      : rate_(setup.rate), seed_(setup.seed), id_(setup.id) {}

  /// Call once for each turn, as soon as the algorithm is ready for it.
  Booking book(const SchedulingHints& hints, double seconds_trained) {
    Booking booking;
    double due = seconds_trained;
    if (rate_) {
      const double unused = std::max(0.0, std::floor(*rate_ * seconds_trained - rows_used_));
      booking.missed_rows = hints.misses_rows ? static_cast<std::uint64_t>(unused) : 0;
      rows_used_ += static_cast<double>(booking.missed_rows) + hints.turn_rows;
      due = std::max(due, rows_used_ / *rate_);
    }
    if (hints.clock_hz) {
      const double gap = -std::log1p(-to_unit_interval(shared_bits(seed_, ++ticks_, id_)));
      due = last_tick_ = std::max(due, last_tick_ + gap / *hints.clock_hz);
    }
    booking.wait = Time(due - seconds_trained);
    return booking;
  }

 private:
  std::optional<double> rate_;
  std::uint64_t seed_;
  NodeId id_;
  double rows_used_ = 0;
  std::uint64_t ticks_ = 0;
  double last_tick_ = 0;
};

}  // namespace hearsay::internal
