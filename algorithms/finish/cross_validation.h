#pragma once

#include "algorithms/finish/baseline.h"

namespace hearsay::internal::finish {

/// Chooses the strength of the penalty that the problem leaves open. It goes from a strength that
/// leaves only the intercept towards none, and starts each fold's model from its last. The path is
/// empty if there are too few rows, or if the job must stop first.
Coroutine<PenaltyPath> cross_validate(Oracle& oracle, const Problem& problem, const Census& census,
                                      const Baseline& baseline);

/// The problem with this strength for the open penalty.
Problem with_strength(Problem problem, double strength);

}  // namespace hearsay::internal::finish
