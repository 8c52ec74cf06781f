#pragma once

#include <optional>
#include <vector>

#include "runtime/results/evaluation.h"

namespace hearsay::internal {

struct RunResult;

/// How good the watched nodes' models were at one time.
struct CurvePoint {
  double seconds = 0;
  double rows = 0;
  double rounds = 0;
  double objective = 0;        ///< Of their mean.
  double worst_objective = 0;  ///< Of any one.
  std::optional<Score> test;
  double disagreement = 0;
};

/// Ends a history with the nodes' final models.
std::vector<ModelSnapshots> close_history(History history, const JobConfig& job,
                                          const std::vector<NodeOutcome>& outcomes,
                                          const RunResult& summary);

/// Scores each moment. The last one gets the figures of `summary`, which must have its model.
std::vector<CurvePoint> learning_curve_of(const std::vector<ModelSnapshots>& moments,
                                          const Evaluation& evaluation, const JobConfig& job,
                                          const JobData& data, const RunResult& summary);

}  // namespace hearsay::internal
