#pragma once

#include <optional>
#include <vector>

#include "runtime/results/evaluation.h"

namespace hearsay::internal {

struct RunResult;

/// The quality of the sampled nodes' models at one time.
struct CurvePoint {
  double seconds = 0;
  double rows = 0;
  double rounds = 0;
  double objective = 0;        ///< The objective of their mean model.
  double worst_objective = 0;  ///< The highest objective among them.
  std::optional<Score> test;
  double disagreement = 0;
};

/// Adds the nodes' final models to a history, and returns its points.
std::vector<ModelSnapshots> close_history(History history, const JobConfig& job,
                                          const std::vector<NodeOutcome>& outcomes,
                                          const RunResult& summary);

/// Turns each set of snapshots into a point of the learning curve. The last point takes its
/// objective and test score from `summary`, which must have a model.
std::vector<CurvePoint> learning_curve_of(const std::vector<ModelSnapshots>& snapshots,
                                          const Evaluation& evaluation, const JobConfig& job,
                                          const JobData& data, const RunResult& summary);

}  // namespace hearsay::internal
