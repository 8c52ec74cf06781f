#pragma once

#include <functional>
#include <optional>

#include <Eigen/Core>

namespace hearsay::internal {

using LinearMap = std::function<Eigen::VectorXd(const Eigen::VectorXd&)>;

/// The largest magnitude among a symmetric map's eigenvalues, excluding the eigenvalue of its unit
/// eigenvector `known`. Its distance from 1 is accurate to about six digits. Returns nothing if it
/// has not converged after about 2,000 products.
std::optional<double> largest_other_eigenvalue(const LinearMap& map, const Eigen::VectorXd& known);

}  // namespace hearsay::internal
