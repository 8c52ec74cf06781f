#pragma once

#include <optional>
#include <stop_token>
#include <vector>

#include "algorithms/algorithm_stats.h"
#include "algorithms/model/model.h"
#include "runtime/job/job_data.h"

namespace hearsay::internal {

/// How much more an online learner lost than the best fixed model would have, on the same rows.
struct Regret {
  Predicted predicted;  ///< By all the nodes.
  double best_loss_sum = 0;

  [[nodiscard]] double total() const { return predicted.loss_sum - best_loss_sum; }
  [[nodiscard]] double per_row() const {
    return total() / std::max(1.0, static_cast<double>(predicted.rows));
  }
};

/// Finds the best fixed model by a central solve, and replays each node's rows for it to predict.
/// The job's own model stands in if the solve does no better. None if it is interrupted.
std::optional<Regret> measure_regret(const JobConfig& job, const JobData& data,
                                     const std::vector<Predicted>& by_node,
                                     const LinearModel& learned, const std::stop_token& interrupt);

}  // namespace hearsay::internal
