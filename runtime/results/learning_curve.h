#pragma once

#include <optional>
#include <vector>

#include "runtime/results/evaluation.h"

namespace hearsay::internal {

struct Summary;

/// How good the watched nodes' models were at one time.
struct Milestone {
  double seconds = 0;
  double rows = 0;
  double rounds = 0;
  double objective = 0;        ///< Of their mean.
  double worst_objective = 0;  ///< Of any one.
  std::optional<Score> test;
  double disagreement = 0;
};

/// Ends a history with the nodes' final models.
std::vector<Moment> close_history(History history, const Job& job,
                                  const std::vector<NodeOutcome>& outcomes, const Summary& summary);

/// Scores each moment. The last one gets the figures of `summary`, which must have its model.
std::vector<Milestone> course_of(const std::vector<Moment>& moments, const Marks& marks,
                                 const Job& job, const JobData& data, const Summary& summary);

}  // namespace hearsay::internal
