#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "actors/protocol/reports.h"

namespace hearsay::internal {

/// Which nodes take snapshots of their models during training, and how often.
struct SnapshotPolicy {
  /// The limit on the total size of the stored snapshots. A large model is sampled on fewer nodes.
  static constexpr std::size_t max_weights_kept = std::size_t{1} << 25U;
  static constexpr std::size_t min_snapshots_kept = 8;

  NodeId nodes = 0;  ///< How many nodes to sample. They are evenly spaced, from node 0.
  Time min_interval{};
  Time interval_per_weight{};

  [[nodiscard]] bool takes_snapshots(NodeId id, NodeId all, std::size_t weights) const {
    const auto sampled =
        std::min<std::size_t>(nodes, max_weights_kept / min_snapshots_kept / weights);
    return id * sampled % all < sampled;
  }
};

/// The times at which a node takes snapshots. Each is an interval multiplied by an index that has
/// at most five significant bits. So the times are the same on every node, and become sparser as
/// the job goes on.
class SnapshotSchedule {
 public:
  SnapshotSchedule() = default;
  SnapshotSchedule(const SnapshotPolicy& policy, std::size_t weights)
      : interval_(std::max(policy.min_interval,
                           static_cast<double>(weights) * policy.interval_per_weight)) {}

  /// Call once time_to_next() has elapsed. Returns the index of the snapshot to take now, skipping
  /// any that were missed.
  std::uint64_t advance_to(double seconds) {
    const auto passed = static_cast<std::uint64_t>(std::min(Time(seconds) / interval_, 1e18));
    const std::uint64_t index = std::max(next_, passed - passed % spacing_at(passed));
    next_ = index + spacing_at(index);
    return index;
  }

  [[nodiscard]] double seconds_at(std::uint64_t index) const {
    return static_cast<double>(index) * interval_.count();
  }

  [[nodiscard]] Time time_to_next(double seconds) const {
    return Time(seconds_at(next_) - seconds);
  }

 private:
  static std::uint64_t spacing_at(std::uint64_t index) {
    return std::bit_floor(std::max<std::uint64_t>(index / 16, 1));
  }

  Time interval_{1};
  std::uint64_t next_ = 0;
};

}  // namespace hearsay::internal
