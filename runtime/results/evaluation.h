#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "actors/protocol/reports.h"
#include "runtime/job/job_data.h"
#include "runtime/results/history.h"

namespace hearsay::internal {

/// How the models of one Moment do.
struct SnapshotEvaluation {
  std::vector<double> loss_sums;  ///< Of each, then of their mean.
  double disagreement = 0;

  void serialize(auto& archive) { archive(loss_sums, disagreement); }
};

/// How a job's model does on some training rows. Hosts' marks add up, so no row need leave its
/// host.
struct Evaluation {
  std::uint64_t rows = 0;
  double loss_sum = 0;
  double untrained_loss_sum = 0;
  double disagreement =
      0;  ///< How far the furthest node's scores are from the model's, relatively.
  std::vector<SnapshotEvaluation> moments;

  void add(const Evaluation& other);
  void serialize(auto& archive) {
    archive(rows, loss_sum, untrained_loss_sum, disagreement, moments);
  }
};

/// A custom objective threw.
class ObjectiveFailed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

using Evaluator = std::function<Evaluation(const LinearModel&, const std::vector<NodeOutcome>&,
                                           const std::vector<ModelSnapshots>&)>;

/// On the shards that `data` holds, and against those of `outcomes` that have a model. Throws
/// ObjectiveFailed.
Evaluation evaluate_model(const JobConfig& job, const JobData& data, const LinearModel& model,
                          const std::vector<NodeOutcome>& outcomes,
                          const std::vector<ModelSnapshots>& moments = {});

/// Up to `wanted` rows, from all over the sets, as `model` reads them.
Dataset sample_rows(std::span<const Dataset> sets, std::size_t wanted, const LinearModel& model);

/// The model that training starts from: zeros, or the centre of a simplex.
LinearModel untrained(const JobConfig& job, LinearModel like);

}  // namespace hearsay::internal
