#pragma once

#include <vector>

#include "data/encoding.h"

namespace hearsay::internal {

struct FeatureValue {
  FeatureIndex feature = 0;
  double value = 0;
};

/// One sparse row, on its way into a Dataset.
using RowValues = std::vector<FeatureValue>;

/// Leaves each feature once, with the sum of its values, in ascending order.
void sum_repeats(RowValues& values);

}  // namespace hearsay::internal
