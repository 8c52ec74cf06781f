#pragma once

#include "algorithms/finish/search_space.h"

namespace hearsay::internal::finish {

/// The standard errors of the concluded model, as for a generalised linear model, or the reason why
/// they would not be valid. It takes one pass if they are.
Coroutine<Inference> infer(Oracle& oracle, const SearchSpace& space, const Census& census,
                           const Conclusion& conclusion);

}  // namespace hearsay::internal::finish
