#pragma once

#include <Eigen/Core>

#include "algorithms/model/options.h"

namespace hearsay::internal {

/// Moves `weights` to the nearest point of the set, where moving weight j by d costs d^2 / ease_j.
/// A weight with no ease must be zero, and stays so.
void project(Constraint constraint, double radius, const Eigen::ArrayXd& prox_scale,
             Eigen::ArrayXd& weights);

}  // namespace hearsay::internal
