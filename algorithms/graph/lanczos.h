#pragma once

#include <functional>
#include <optional>

#include <Eigen/Core>

namespace hearsay::internal {

using LinearMap = std::function<Eigen::VectorXd(const Eigen::VectorXd&)>;

/// The largest magnitude among a symmetric map's eigenvalues, but for that of its unit eigenvector
/// `known`. Its distance from 1 is right to about six digits. None if it has not settled after some
/// two thousand products.
std::optional<double> largest_other_eigenvalue(const LinearMap& map, const Eigen::VectorXd& known);

}  // namespace hearsay::internal
