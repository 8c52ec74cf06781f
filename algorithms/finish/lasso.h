#pragma once

#include <Eigen/Core>

namespace hearsay::internal::finish {

using Positions = Eigen::Array<Eigen::Index, Eigen::Dynamic, 1>;

/// The positions of the values that are not zero.
Positions non_zeros(const Eigen::VectorXd& values);

/// A quadratic about `start`, plus a weighted l1 norm.
struct Lasso {
  const Eigen::MatrixXd& hessian;
  Eigen::VectorXd gradient;  ///< Of the quadratic, at `start`.
  Eigen::VectorXd start;
  Eigen::VectorXd strengths;

  /// Relative to the value at `start`.
  [[nodiscard]] double value_at(const Eigen::VectorXd& point) const;

  /// Coordinate descent finds which values are zero, and an exact solve finds the rest. Coordinate
  /// descent alone would crawl on correlated columns.
  [[nodiscard]] Eigen::VectorXd minimise() const;
};

}  // namespace hearsay::internal::finish
