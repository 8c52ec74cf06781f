#pragma once

#include "algorithms/finish/search_space.h"

namespace hearsay::internal::finish {

/// The Newton step from an iterate that has the full Hessian. With an l1 penalty it is the proximal
/// Newton step (Lee, Sun and Saunders), whose end has exact zeros.
Step newton_step(const SearchSpace& space, const Iterate& iterate);

/// The Newton step in the intercepts alone, which needs no curvature but theirs.
Doubles intercept_step(const SearchSpace& space, const Iterate& iterate);

/// The diagonal of the inverse Hessian, in the model's own parameters. Nothing if it is singular.
std::optional<Doubles> inverse_curvatures(const SearchSpace& space, const PassSums& means);

}  // namespace hearsay::internal::finish
