#pragma once

#include "algorithms/options.h"
#include "hearsay/algorithm.h"

namespace hearsay::internal {

/// The papers' methods, in the order in which users see them listed.
const std::vector<hearsay::Algorithm>& paper_algorithms();

/// The user's algorithm or the paper's that these options choose. Null for any other.
const hearsay::Algorithm* find_public_algorithm(const AlgorithmOptions& options);

}  // namespace hearsay::internal
