#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "algorithms/step_rule.h"

namespace hearsay::internal {

/// The values that a method runs with, whether the job gave them or not. The same on every node.
struct Tuning {
  std::uint64_t batch = 1;
  std::uint64_t rounds = 1;  ///< The budget. If only time is limited, the usual number.
  StepRule step;
  std::uint64_t gossip_rounds = 0;  ///< Per round. With adaptive gossip, the maximum.

  void serialize(auto& archive) { archive(batch, rounds, step, gossip_rounds); }
};

/// How many gradients were this many updates old when they were applied.
struct DelayCount {
  std::uint64_t delay = 0;
  std::uint64_t gradients = 0;

  void serialize(auto& archive) { archive(delay, gradients); }
};

inline std::vector<DelayCount> to_delay_counts(
    const std::map<std::uint64_t, std::uint64_t>& gradients_by_delay) {
  std::vector<DelayCount> counts;
  counts.reserve(gradients_by_delay.size());
  for (const auto& [delay, gradients] : gradients_by_delay) {
    counts.push_back({delay, gradients});
  }
  return counts;
}

/// The rows that an online learner predicted, each before it could learn from it.
struct Predicted {
  std::uint64_t rows = 0;
  std::uint64_t missed_rows = 0;  ///< Arrived during averaging, so were not learned from.
  double loss_sum = 0;            ///< With the penalties.
  std::uint64_t shed_rows = 0;    ///< Dropped unpredicted under overload; not counted in `rows`.

  void serialize(auto& archive) { archive(rows, missed_rows, loss_sum, shed_rows); }
};

/// What a node reports at the end of a job, besides its model.
struct AlgorithmStats {
  std::optional<Tuning> tuning;
  std::uint64_t rounds = 0;
  std::uint64_t gossip_rounds = 0;  ///< Over all the rounds.
  std::vector<DelayCount> delays;
  Predicted predicted;

  void serialize(auto& archive) { archive(tuning, rounds, gossip_rounds, delays, predicted); }
};

}  // namespace hearsay::internal
