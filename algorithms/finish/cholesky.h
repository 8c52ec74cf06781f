#pragma once

#include <Eigen/Cholesky>

namespace hearsay::internal::finish {

/// Solves systems in a symmetric matrix that should be positive definite. It scales the diagonal to
/// 1, and adds to it as little as makes the factorisation succeed.
template <class Number>
class CholeskyIn {
 public:
  CholeskyIn() = default;
  explicit CholeskyIn(Eigen::MatrixX<Number> matrix);

  [[nodiscard]] Eigen::VectorXd solve(const Eigen::VectorXd& right_side) const;

  /// For each column c of `vectors`, c' inverse(matrix) c.
  [[nodiscard]] Eigen::VectorXd inverse_forms(const Eigen::MatrixXd& vectors) const;

  /// Whether the matrix was far enough from singular for a solution to have some correct digits.
  [[nodiscard]] bool has_full_rank() const { return has_full_rank_; }

 private:
  Eigen::VectorXd scale_;
  Eigen::LLT<Eigen::MatrixX<Number>> factor_;
  bool has_full_rank_ = false;
};

extern template class CholeskyIn<float>;
extern template class CholeskyIn<double>;
using Cholesky = CholeskyIn<double>;

}  // namespace hearsay::internal::finish
