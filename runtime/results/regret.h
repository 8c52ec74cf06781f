#pragma once

#include <optional>
#include <stop_token>
#include <vector>

#include "algorithms/algorithm.h"
#include "algorithms/model/model.h"
#include "runtime/job/job_data.h"

namespace hearsay::internal {

/// An online learner's total loss, minus the loss of the best fixed model on the same rows.
struct Regret {
  Predicted predicted;  ///< Summed over all the nodes.
  double best_loss_sum = 0;

  [[nodiscard]] double total() const { return predicted.loss_sum - best_loss_sum; }
  [[nodiscard]] double per_row() const {
    return total() / std::max(1.0, static_cast<double>(predicted.rows));
  }
};

/// Finds the best fixed model with the reference solver, and replays each node's rows to measure
/// its loss. The `learned` model is used instead if its loss is lower. Returns nothing if
/// interrupted.
std::optional<Regret> measure_regret(const JobConfig& job, const JobData& data,
                                     const std::vector<Predicted>& by_node,
                                     const LinearModel& learned, const std::stop_token& interrupt);

}  // namespace hearsay::internal
