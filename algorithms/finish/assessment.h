#pragma once

#include "algorithms/finish/baseline.h"

namespace hearsay::internal::finish {

/// The intercepts that scores are compared with. Scores count each row by its own weight alone, so
/// under balanced classes these are the classes' true odds.
std::vector<double> baseline_for_scores(const Problem& problem, const Baseline& baseline);

/// Scores the concluded model on the held-out rows. It also scores it on the training rows, unless
/// a budget ended the job and no rows are held out.
Coroutine<Assessment> assess(Oracle& oracle, const Problem& problem, const Census& census,
                             const Conclusion& conclusion);

}  // namespace hearsay::internal::finish
