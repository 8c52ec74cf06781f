#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "actors/protocol/reports.h"
#include "runtime/job/job_data.h"
#include "runtime/results/history.h"

namespace hearsay::internal {

/// The evaluation of one ModelSnapshots.
struct SnapshotEvaluation {
  std::vector<double> loss_sums;  ///< One for each model, then one for the mean of the models.
  double disagreement = 0;

  void serialize(auto& archive) { archive(loss_sums, disagreement); }
};

/// The evaluation of a job's model on some training rows. Each host evaluates its own rows and the
/// results are added, so no row has to leave its host.
struct Evaluation {
  std::uint64_t rows = 0;
  double loss_sum = 0;
  double untrained_loss_sum = 0;
  /// The largest distance between a node's scores and the job model's, relative to the norm of the
  /// job model's scores.
  double disagreement = 0;
  std::vector<SnapshotEvaluation> moments;  ///< One for each point of the learning curve.

  void add(const Evaluation& other);
  void serialize(auto& archive) {
    archive(rows, loss_sum, untrained_loss_sum, disagreement, moments);
  }
};

/// Thrown when a custom objective throws during an evaluation.
class ObjectiveFailed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Evaluates the job's model, the nodes' final models and the snapshots, wherever the rows are.
using Evaluator = std::function<Evaluation(const LinearModel&, const std::vector<NodeOutcome>&,
                                           const std::vector<ModelSnapshots>&)>;

/// Evaluates `model` and `snapshots` on the shards in `data`. Disagreement is measured against the
/// `outcomes` that have a model. Throws ObjectiveFailed.
Evaluation evaluate_model(const JobConfig& job, const JobData& data, const LinearModel& model,
                          const std::vector<NodeOutcome>& outcomes,
                          const std::vector<ModelSnapshots>& snapshots = {});

/// Returns up to `wanted` rows, spread evenly over the sets, and encoded as `model` expects.
Dataset sample_rows(std::span<const Dataset> sets, std::size_t wanted, const LinearModel& model);

/// Returns the model that training starts from, with the shape of `like`: all zeros, or the centre
/// of the simplex under that constraint.
LinearModel untrained(const JobConfig& job, LinearModel like);

}  // namespace hearsay::internal
