#pragma once

#include <optional>
#include <string>
#include <vector>

#include "algorithms/finish/baseline.h"
#include "algorithms/finish/search_space.h"

// Tells the user what in the data keeps the optimum from being unique, finite or accurate.
namespace hearsay::internal::finish {

/// An upper bound on how much a step changes any row's score.
double largest_score_change(const Problem& problem, const Doubles& direction);

/// Names the dependent and the ill-conditioned columns, and the classes that no row has.
std::vector<std::string> data_warnings(const SearchSpace& space, const Census& census);

/// Says that the classes are separable. `direction` is where the weights are drifting without end,
/// or null if every row is already classified perfectly. Returns nothing if they are not drifting.
std::optional<std::string> separation_warning(const SearchSpace& space, const Doubles* direction);

/// Names the columns whose values are so small that the l2 penalty outweighs them.
std::optional<std::string> small_units_warning(const Problem& problem, const Baseline& baseline);

}  // namespace hearsay::internal::finish
