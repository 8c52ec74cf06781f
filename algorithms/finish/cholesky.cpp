#include "algorithms/finish/cholesky.h"

#include <algorithm>

namespace hearsay::internal::finish {

template <class Number>
CholeskyIn<Number>::CholeskyIn(Eigen::MatrixX<Number> matrix) {
  constexpr auto min_pivot = static_cast<Number>(std::is_same_v<Number, float> ? 1e-6 : 1e-13);
  const Eigen::ArrayXd diagonal = matrix.diagonal().template cast<double>();
  scale_ = (diagonal > 0).select(diagonal.rsqrt(), 0);
  const Eigen::VectorX<Number> scale = scale_.cast<Number>();
  matrix = scale.asDiagonal() * matrix * scale.asDiagonal();
  // Adding the size makes any such matrix diagonally dominant, so the loop ends by then.
  Number damping = 0;
  for (int attempt = 0; attempt < 10; ++attempt) {
    matrix.diagonal().setConstant(1 + damping);
    factor_.compute(matrix);
    if (factor_.info() == Eigen::Success &&
        (factor_.matrixLLT().diagonal().array().square() > min_pivot).all()) {
      break;
    }
    damping = std::max(10 * min_pivot, 100 * damping);
  }
  has_full_rank_ = damping == 0 && (diagonal > 0).all();
}

template <class Number>
Eigen::VectorXd CholeskyIn<Number>::solve(const Eigen::VectorXd& right_side) const {
  const Eigen::VectorX<Number> scaled = scale_.cwiseProduct(right_side).template cast<Number>();
  const Eigen::VectorX<Number> solution = factor_.solve(scaled);
  return scale_.cwiseProduct(solution.template cast<double>());
}

template <class Number>
Eigen::VectorXd CholeskyIn<Number>::inverse_forms(const Eigen::MatrixXd& vectors) const {
  Eigen::VectorXd forms(vectors.cols());
  for (Eigen::Index at = 0; at < vectors.cols(); ++at) {
    const Eigen::VectorX<Number> scaled =
        scale_.cwiseProduct(vectors.col(at)).template cast<Number>();
    forms[at] = factor_.matrixL().solve(scaled).squaredNorm();
  }
  return forms;
}

template class CholeskyIn<float>;
template class CholeskyIn<double>;

}  // namespace hearsay::internal::finish
