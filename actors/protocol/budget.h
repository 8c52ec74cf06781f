#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "algorithms/algorithm.h"

namespace hearsay::internal {

struct Work {
  std::uint64_t rows = 0;
  std::uint64_t steps = 0;

  void serialize(auto& archive) { archive(rows, steps); }
};

/// Decides, without a coordinator, when the network has done enough work. The work counters form a
/// grow-only counter: each node counts its own work, and passes on the highest count that it has
/// received for every other node. The total may lag behind the true one but never exceeds it, so
/// the job never stops early.
///
/// Every frame carries the counters, so in a large network they cover only an evenly spaced sample
/// of the nodes. An algorithm that counts its own rounds needs none.
class Budget {
 public:
  static constexpr NodeId max_nodes_counted_in_full = 256;
  static constexpr NodeId sample_size = 32;

  Budget(const StopOptions& options, NodeId id, NodeId nodes);

  /// Call once the size of the data is known. Until then there are no counters.
  void open(std::uint64_t rows_per_epoch, const SchedulingHints& hints);

  /// Call after open(), with what an earlier incarnation had counted.
  void restore(Work own, const std::vector<Work>& work_counters);

  void count(const Turn& turn);

  /// Throws net::WireError if the number of counters is wrong.
  void merge(const std::vector<Work>& work_counters);

  [[nodiscard]] const std::vector<Work>& work_counters() const { return work_counters_; }
  [[nodiscard]] const Work& own() const { return own_; }

  /// Roughly how many turns of this size each node gets. Infinite if only time is limited.
  [[nodiscard]] double turns_each(double turn_rows) const;

  /// The highest step count known for `node`. None unless every node has a counter.
  [[nodiscard]] std::optional<std::uint64_t> steps_of(NodeId node) const {
    return work_counters_.size() == nodes_ ? std::optional(work_counters_[node].steps)
                                           : std::nullopt;
  }

  /// The lowest count of rows among the counters. Without any, it is this node's own.
  [[nodiscard]] std::uint64_t fewest_rows() const;

  /// The other nodes whose counters show no steps.
  [[nodiscard]] std::vector<NodeId> nodes_yet_to_work() const;

  /// At least 1 once the epochs or the rounds are spent, or `seconds` has reached the time limit.
  [[nodiscard]] double fraction_spent(double seconds) const;

 private:
  void raise(std::size_t entry, Work work);

  StopOptions options_;
  NodeId id_;
  NodeId nodes_;
  std::optional<double> row_limit_;
  Work own_;
  std::optional<std::size_t> own_entry_;
  std::vector<Work> work_counters_;
  double counted_rows_ = 0;
  double counted_steps_ = 0;
};

}  // namespace hearsay::internal
