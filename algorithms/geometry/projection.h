#pragma once

#include <Eigen/Core>

#include "algorithms/model/options.h"

namespace hearsay::internal {

/// Moves `weights` to the nearest point of the set, where moving weight j by d costs
/// d^2 / prox_scale_j. A weight whose prox_scale is zero must be zero, and stays zero.
void project(Constraint constraint, double radius, const Eigen::ArrayXd& prox_scale,
             Eigen::ArrayXd& weights);

}  // namespace hearsay::internal
