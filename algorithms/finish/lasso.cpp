#include "algorithms/finish/lasso.h"

#include <algorithm>
#include <cmath>

#include "algorithms/finish/cholesky.h"

namespace hearsay::internal::finish {
namespace {

Eigen::VectorXd slopes_at(const Lasso& lasso, const Eigen::VectorXd& point) {
  return lasso.gradient + lasso.hessian * (point - lasso.start);
}

/// Minimises over each coordinate in turn. Returns whether any value changed its sign, counting
/// zero as a sign.
bool sweep_coordinates(const Lasso& lasso, Eigen::VectorXd& point) {
  Eigen::VectorXd slopes = slopes_at(lasso, point);
  bool signs_changed = false;
  for (Eigen::Index at = 0; at < point.size(); ++at) {
    const double curvature = lasso.hessian(at, at);
    const double pull = curvature * point[at] - slopes[at];
    const double excess = pull - std::clamp(pull, -lasso.strengths[at], lasso.strengths[at]);
    const double value = excess == 0 ? 0 : excess / curvature;
    if (value != point[at] && std::isfinite(value)) {
      signs_changed = signs_changed || (lasso.strengths[at] > 0 && value * point[at] <= 0);
      slopes += (value - point[at]) * lasso.hessian.col(at);
      point[at] = value;
    }
  }
  return signs_changed;
}

/// Moves towards the minimum over the values that are not zero, with their present signs. Returns
/// whether it got there. Otherwise at least one more value has become zero.
bool solve_on_support(const Lasso& lasso, Eigen::VectorXd& point) {
  const Eigen::ArrayXd signs = (lasso.strengths.array() > 0).select(point.array().sign(), 0);
  const auto support = non_zeros((lasso.strengths.array() > 0).select(point.array(), 1));
  const Eigen::VectorXd slopes = slopes_at(lasso, point).array() + signs * lasso.strengths.array();
  Eigen::ArrayXd change = Eigen::ArrayXd::Zero(point.size());
  change(support) = -Cholesky(lasso.hessian(support, support)).solve(slopes(support));

  // The length of step at which each value reaches zero.
  const Eigen::ArrayXd reach = (signs * change < 0).select(-point.array() / change, 2);
  const auto moved_by = [&](double length) -> Eigen::VectorXd {
    return (reach <= length).select(0, point.array() + length * change);
  };
  const double first_zero = std::min(1.0, reach.minCoeff());
  const double value_at_first_zero = lasso.value_at(moved_by(first_zero));
  // A longer step, cut off at zero, can drop many values at once.
  double length = 1;
  for (int halving = 0;
       length > first_zero && lasso.value_at(moved_by(length)) > value_at_first_zero; ++halving) {
    length = halving < 20 ? std::max(length / 2, first_zero) : first_zero;
  }
  point = moved_by(length);
  return first_zero == 1;
}

}  // namespace

Positions non_zeros(const Eigen::VectorXd& values) {
  Positions positions((values.array() != 0).count());
  for (Eigen::Index at = 0, found = 0; at < values.size(); ++at) {
    if (values[at] != 0) {
      positions[found++] = at;
    }
  }
  return positions;
}

double Lasso::value_at(const Eigen::VectorXd& point) const {
  const Eigen::VectorXd change = point - start;
  return change.dot(gradient + hessian * change / 2) +
         strengths.dot(point.cwiseAbs() - start.cwiseAbs());
}

Eigen::VectorXd Lasso::minimise() const {
  constexpr int max_solves = 200;
  constexpr int max_sweeps = 20;
  Eigen::VectorXd point = start;
  for (int solves = 0; solves < max_solves && point.size() > 0;) {
    int sweeps = 0;
    while (sweeps < max_sweeps && sweep_coordinates(*this, point)) {
      ++sweeps;
    }
    if (sweeps == 0 && solves > 0) {
      break;
    }
    for (bool is_solved = false; !is_solved && solves < max_solves; ++solves) {
      is_solved = solve_on_support(*this, point);
    }
  }
  return point;
}

}  // namespace hearsay::internal::finish
