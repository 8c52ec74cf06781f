#pragma once

#include "algorithms/finish/coroutine.h"
#include "algorithms/finish/duality.h"
#include "algorithms/finish/oracle.h"

namespace hearsay::internal::finish {

/// The best model that has only an intercept. Gaps are relative to how much better the optimum is.
struct Baseline {
  Doubles point;
  double objective = 0;    ///< At `point`.
  double lower_bound = 0;  ///< On the objective of any such model.
  /// Where the features carry almost no signal, gaps are relative to this instead.
  double min_range = 1;
  /// Unless Problem::has_plain_intercept(), the dual points of an intercept that is too low and of
  /// one that is too high. A little of one makes any other dual point feasible.
  std::vector<DualPoint> anchors{};

  /// Roughly the second derivative of the loss in a row's score, near this model.
  [[nodiscard]] double typical_curvature(const Problem& problem) const;

  /// What a gap is divided by, if the optimum has this value.
  [[nodiscard]] double range(double optimum) const {
    return std::max(lower_bound - optimum, min_range);
  }

  /// The largest relative gap of a model, if the optimum lies between `lowest` and `highest`.
  [[nodiscard]] double relative_gap(double model_objective, double lowest, double highest) const;
};

/// A class that no reachable row has would need an intercept of minus infinity. It gets this one.
inline constexpr double absent_class_score = -50;

Coroutine<Baseline> find_baseline(Oracle& oracle, const Problem& problem, const Census& census);

}  // namespace hearsay::internal::finish
