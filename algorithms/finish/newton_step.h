#pragma once

#include "algorithms/finish/search_space.h"

namespace hearsay::internal::finish {

/// The Newton step from an iterate that has the full Hessian. With an l1 penalty it is the proximal
/// Newton step (Lee, Sun and Saunders), whose end has exact zeros.
Step newton_step(const SearchSpace& space, const Iterate& iterate);

/// The Newton step in the intercepts alone, which needs no curvature but theirs.
Doubles intercept_step(const SearchSpace& space, const Iterate& iterate);

}  // namespace hearsay::internal::finish
