#pragma once

#include <span>

#include "algorithms/finish/sums.h"

namespace hearsay::internal::finish {

/// A point, and the means over all rows there.
struct Iterate {
  Doubles point;
  PassSums means;
  double objective = 0;
  double smoothed_objective = 0;
  std::uint64_t serial = 0;  ///< Of the query that evaluated it.
  Doubles gradient{};        ///< See SearchSpace::smooth_gradient().
};

/// A choice r_i of derivative for each row. Both fields are linear or concave in it, so a mixture
/// of two dual points is at least as good as the same mixture of their fields.
struct DualPoint {
  double value = 0;  ///< The mean of -conjugate(r_i), or a lower bound on it.
  Doubles gradient;  ///< The mean of r_i times row i.
};

DualPoint dual_point_at(const Doubles& point, const PassSums& means);

/// A lower bound on the objective of any model that has only an intercept. See Baseline::anchors.
double intercept_only_bound(std::span<const DualPoint> anchors, const DualPoint& dual);

struct LowerBound {
  double proved = 0;
  /// Roughly what could be proved after fitting the intercept exactly. It is not itself a bound.
  double with_exact_intercept = 0;
};

/// A lower bound on the optimum, by weak duality. The loss's derivatives at the iterate are the
/// dual point, once they are made feasible. docs/convergence.md has the derivation.
LowerBound dual_bound(const Problem& problem, const Census& census,
                      std::span<const DualPoint> anchors, const Iterate& iterate);

/// The largest value of  slopes . w - penalty(w)  over the feasible weights w, or an upper bound on
/// it. It is infinite if nothing limits it.
double penalty_conjugate(const ModelOptions& options, const Doubles& slopes);

/// Moves each value towards zero by `amount`, but not past it.
inline Doubles soft_threshold(const Doubles& values, double amount) {
  return values - values.min(amount).max(-amount);
}

}  // namespace hearsay::internal::finish
