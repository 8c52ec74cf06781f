#pragma once

#include <vector>

#include "algorithms/online/replica_state.h"

namespace hearsay::internal {

// Estimates from a stream's first few rows. Both use medians, so that a bad row cannot spoil them.

struct LabelSpread {
  double median = 0;
  double variance = 0;  ///< About the median. 0 if most of the labels are equal.
};

/// There must be a label.
LabelSpread spread_of(std::vector<double> labels);

/// The features' medians, where those are not 0. Such a feature is in at least half of the rows, so
/// centring leaves sparse rows sparse.
Centres feature_centres(const SparseRows& rows);

}  // namespace hearsay::internal
