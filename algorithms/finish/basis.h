#pragma once

#include <vector>

#include "algorithms/finish/coroutine.h"
#include "algorithms/finish/oracle.h"

namespace hearsay::internal::finish {

/// How the columns depend on each other.
struct Basis {
  /// The columns that are combinations of the others, to within rounding, and are held at zero.
  std::vector<Eigen::Index> dependent;
  /// The columns that so nearly are that 64 bits leave their weights with under four digits.
  std::vector<Eigen::Index> ill_conditioned;
  /// Empty, unless the columns are so correlated that a Hessian summed over them would lose too
  /// many digits. The rows times this matrix then have orthonormal columns.
  Doubles transform;
};

/// Orthogonalises the columns by repeated Cholesky QR, which needs only sums of products of rows.
/// One repetition resolves a column to eight digits, and the next to all sixteen.
Coroutine<Basis> find_basis(Oracle& oracle, const Problem& problem, double rows);

/// The l2 penalty's Hessian, in the coordinates of `transform` if that is not empty.
Eigen::MatrixXd penalty_hessian(const Problem& problem, const Doubles& transform);

}  // namespace hearsay::internal::finish
