#include "algorithms/finish/basis.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace hearsay::internal::finish {
namespace {

/// A column is resolved if this much of its square norm is left after taking out the earlier ones.
constexpr double min_resolved_pivot = 1e-9;
// What is left of a column, relative to the terms that cancelled to leave it.
constexpr double dependent_below = 2e-15;
constexpr double ill_conditioned_below = 1e-12;
constexpr int max_repetitions = 5;

/// Of dependent columns, the last in this order is held at zero. That is the first level of a
/// category, which makes it the reference level.
std::vector<Eigen::Index> elimination_order(const Problem& problem) {
  const std::vector<FeatureIndex>& features = problem.schema.features;
  std::set<Eigen::Index> first_levels;
  for (std::size_t first = 0; const Column& column : problem.schema.encoding->columns) {
    const auto found = std::ranges::lower_bound(features, first);
    first += column.features();
    if (column.kind == Column::Kind::category && found != features.end() && *found < first) {
      first_levels.insert(found - features.begin());
    }
  }
  std::vector<Eigen::Index> order;
  if (problem.options.has_intercept()) {
    order.push_back(problem.columns - 1);
  }
  for (Eigen::Index column = 0; column < problem.columns - 1; ++column) {
    if (!first_levels.contains(column)) {
      order.push_back(column);
    }
  }
  order.insert(order.end(), first_levels.begin(), first_levels.end());
  return order;
}

/// Gram-Schmidt on Gram matrices, repeated until every column is resolved or found dependent.
class Orthogonaliser {
 public:
  explicit Orthogonaliser(const Problem& problem)
      : centre_((problem.centre * problem.scale).transpose()),
        order_(elimination_order(problem)),
        total_(Eigen::MatrixXd::Identity(problem.columns, problem.columns)) {}

  [[nodiscard]] const Basis& basis() const { return basis_; }

  /// Takes the Gram matrix of the rows times basis().transform. Returns whether that was enough.
  bool repeat(const Eigen::MatrixXd& gram) {
    const bool is_first = raw_sizes_.size() == 0;
    if (is_first) {
      raw_sizes_ = gram.diagonal().array().sqrt() + centre_.abs();
    }
    Eigen::MatrixXd orthonormal(gram.rows(), gram.cols());
    Eigen::MatrixXd next_total = Eigen::MatrixXd::Zero(gram.rows(), gram.cols());
    Eigen::Index resolved = 0;
    basis_.ill_conditioned.clear();
    for (const Eigen::Index column : std::exchange(order_, {})) {
      const Eigen::VectorXd overlaps =
          orthonormal.leftCols(resolved).transpose() * gram.col(column);
      Eigen::VectorXd rest = -orthonormal.leftCols(resolved) * overlaps;
      rest[column] = 1;
      const double pivot = gram(column, column) - overlaps.squaredNorm();
      const double min_pivot = min_resolved_pivot * gram(column, column);
      const double norm = std::sqrt(std::max(pivot, min_pivot));  // Or an upper bound on it.
      const Eigen::VectorXd in_raw_columns = total_ * rest;
      const double cancelled = in_raw_columns.cwiseAbs().dot(raw_sizes_);
      if (norm <= dependent_below * cancelled) {
        basis_.dependent.push_back(column);
        doubtful_.erase(column);
        continue;
      }
      order_.push_back(column);
      next_total.col(column) = in_raw_columns / norm;
      if (pivot > min_pivot) {
        orthonormal.col(resolved++) = rest / norm;
      } else {
        doubtful_.insert(column);
      }
      if (pivot <= min_pivot || norm <= ill_conditioned_below * cancelled) {
        basis_.ill_conditioned.push_back(column);
      }
    }
    total_ = std::move(next_total);
    basis_.transform = doubtful_.empty() ? Doubles() : Doubles(total_);
    std::ranges::sort(basis_.dependent);
    return resolved == std::ssize(order_);
  }

 private:
  Eigen::ArrayXd centre_;
  std::vector<Eigen::Index> order_;  ///< Without the dependent columns.
  Eigen::MatrixXd total_;
  Eigen::VectorXd raw_sizes_;  ///< Before centring, since that is how the values were rounded.
  std::set<Eigen::Index> doubtful_;  ///< The columns that a plain Gram matrix does not resolve.
  Basis basis_;
};

}  // namespace

Eigen::MatrixXd penalty_hessian(const Problem& problem, const Doubles& transform) {
  Eigen::MatrixXd hessian = Eigen::MatrixXd::Zero(problem.columns, problem.columns);
  if (transform.size() == 0) {
    hessian.diagonal().head(problem.columns - 1).setConstant(problem.options.l2);
  } else if (problem.options.l2 > 0) {
    const Eigen::MatrixXd weights = transform.topRows(problem.columns - 1);
    hessian = problem.options.l2 * weights.transpose() * weights;
  }
  return hessian;
}

Coroutine<Basis> find_basis(Oracle& oracle, const Problem& problem, double rows) {
  Orthogonaliser orthogonaliser(problem);
  for (int repetition = 0; repetition < max_repetitions; ++repetition) {
    const GramQuery query{orthogonaliser.basis().transform};
    const auto packed = co_await oracle.ask<std::vector<double>>(query);
    if (orthogonaliser.repeat(unpack_triangle(packed.data(), problem.columns) / rows +
                              penalty_hessian(problem, query.basis))) {
      break;
    }
  }
  co_return orthogonaliser.basis();
}

}  // namespace hearsay::internal::finish
