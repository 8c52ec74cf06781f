#include "algorithms/finish/cholesky.h"

#include <algorithm>

namespace hearsay::internal::finish {

Cholesky::Cholesky(const Eigen::MatrixXd& matrix) {
  constexpr double min_pivot = 1e-13;
  const Eigen::ArrayXd diagonal = matrix.diagonal();
  scale_ = (diagonal > 0).select(diagonal.rsqrt(), 0);
  Eigen::MatrixXd scaled = scale_.asDiagonal() * matrix * scale_.asDiagonal();
  // Adding the size makes any such matrix diagonally dominant, so the loop ends by then.
  double damping = 0;
  for (int attempt = 0; attempt < 10; ++attempt) {
    scaled.diagonal().setConstant(1 + damping);
    factor_.compute(scaled);
    if (factor_.info() == Eigen::Success &&
        (factor_.matrixLLT().diagonal().array().square() > min_pivot).all()) {
      break;
    }
    damping = std::max(10 * min_pivot, 100 * damping);
  }
  has_full_rank_ = damping == 0 && (diagonal > 0).all();
}

Eigen::VectorXd Cholesky::solve(const Eigen::VectorXd& right_side) const {
  const Eigen::VectorXd scaled = scale_.cwiseProduct(right_side);
  return scale_.cwiseProduct(factor_.solve(scaled));
}

Eigen::VectorXd Cholesky::inverse_forms(const Eigen::MatrixXd& vectors) const {
  Eigen::VectorXd forms(vectors.cols());
  for (Eigen::Index at = 0; at < vectors.cols(); ++at) {
    const Eigen::VectorXd scaled = scale_.cwiseProduct(vectors.col(at));
    forms[at] = factor_.matrixL().solve(scaled).squaredNorm();
  }
  return forms;
}

}  // namespace hearsay::internal::finish
