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

/// Decides when the network has done enough, without anyone in charge of counting. Each node counts
/// its own work and passes on the highest count it has heard for every other. The total can lag but
/// never lead, so the job never stops short.
///
/// That tally rides on every frame, so in a large network it holds only an evenly spaced sample of
/// the nodes. An algorithm that counts its own rounds needs none.
class Budget {
 public:
  static constexpr NodeId max_nodes_counted_in_full = 256;
  static constexpr NodeId sample_size = 32;

  Budget(const StopOptions& options, NodeId id, NodeId nodes);

  /// Call once the size of the data is known. Until then the tally is empty.
  void open(std::uint64_t rows_per_epoch, const SchedulingHints& plan);

  /// Call after open(), with what an earlier incarnation had counted.
  void restore(Work own, const std::vector<Work>& work_counters);

  void count(const Turn& turn);

  /// Throws net::WireError for a tally of the wrong length.
  void merge(const std::vector<Work>& work_counters);

  [[nodiscard]] const std::vector<Work>& work_counters() const { return work_counters_; }
  [[nodiscard]] const Work& own() const { return own_; }

  /// Roughly how many turns of this size each node gets; without end if only time is limited.
  [[nodiscard]] double turns_each(double turn_rows) const;

  /// The most that has been heard of. None if the tally does not hold every node.
  [[nodiscard]] std::optional<std::uint64_t> steps_of(NodeId node) const {
    return work_counters_.size() == nodes_ ? std::optional(work_counters_[node].steps)
                                           : std::nullopt;
  }

  /// The others in the tally that have taken no step.
  [[nodiscard]] std::vector<NodeId> nodes_yet_to_work() const;

  /// 1 or more once the epochs or the rounds are spent, or the seconds given here.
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
