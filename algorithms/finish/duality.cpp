#include "algorithms/finish/duality.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace hearsay::internal::finish {
namespace {

/// The rounding error that is allowed for in a sum of 64-bit numbers, relative to its size.
constexpr double rounding_allowance = 1e-14;

/// Mixes in a little of the dual point that gives every row the same class probabilities, so that
/// the mean probabilities equal the classes' shares. That point's value is at least zero.
DualPoint balance_classes(const Census& census, const DualPoint& dual) {
  const Doubles class_means = census.class_sums / census.weight();
  const Eigen::ArrayXd shares = intercept_of(class_means);
  const Eigen::Index outputs = dual.gradient.rows();
  Eigen::ArrayXd excess(shares.size());
  excess.tail(outputs) = intercept_of(dual.gradient);
  if (outputs == 1) {
    excess[0] = -excess[1];
  }
  // An absent class's probability is never quite zero, but it is far below rounding error.
  const double part =
      std::min(1.0, (excess > 1e-18).select(excess / (shares + excess), 0).maxCoeff());
  const Eigen::ArrayXd probabilities = (part * shares - (1 - part) * excess).tail(outputs);
  DualPoint mixed{(1 - part) * dual.value,
                  (1 - part) * dual.gradient - part * class_means.bottomRows(outputs)};
  const PerColumn64 mean_row = class_means.colwise().sum();
  for (Eigen::Index output = 0; output < outputs; ++output) {
    mixed.gradient.row(output) += probabilities[output] * mean_row;
  }
  return mixed;
}

/// Mixes in a little of a constant derivative, so that the derivatives sum to zero.
DualPoint balance_residuals(const Problem& problem, const Census& census, double mean_loss,
                            const DualPoint& dual) {
  const double excess = intercept_of(dual.gradient).value();
  if (excess == 0) {
    return dual;
  }
  const double size = problem.loss.is_quadratic ? std::sqrt(2 * mean_loss) : 1;
  const double constant = -std::copysign(size, excess);
  const double part = std::abs(excess) / (std::abs(excess) + size);
  const double value = -constant * census.label_sum / census.weight() -
                       (problem.loss.is_quadratic ? size * size / 2 : 0);
  return {(1 - part) * dual.value + part * value,
          (1 - part) * dual.gradient + part * constant / census.weight() * census.class_sums};
}

/// Mixes in a little of the anchor whose derivatives have the other sign on average.
DualPoint balance_with(std::span<const DualPoint> anchors, const DualPoint& dual) {
  const double excess = intercept_of(dual.gradient).value();
  for (const DualPoint& anchor : anchors) {
    if (const double other = intercept_of(anchor.gradient).value(); other * excess < 0) {
      const double part = excess / (excess - other);
      return {(1 - part) * dual.value + part * anchor.value,
              (1 - part) * dual.gradient + part * anchor.gradient};
    }
  }
  return excess == 0 ? dual : DualPoint{0, 0 * dual.gradient};
}

/// The dual objective. The dual point may also be scaled towards zero, whose value is zero because
/// no loss is negative. With an l1 penalty alone, it must be.
double dual_objective(const ModelOptions& options, const DualPoint& dual) {
  if (dual.gradient.cols() == 1) {
    return dual.value;
  }
  const Doubles slopes = -weights_of(dual.gradient);
  const double unscaled = dual.value - penalty_conjugate(options, slopes);
  const double largest = slopes.abs().maxCoeff();
  const bool can_scale = largest > options.l1 && options.constraint != Constraint::simplex;
  return std::max(unscaled, can_scale ? options.l1 / largest * dual.value : 0);
}

/// The conjugate under the constraint that the weights are not negative and sum to `radius`, or to
/// at most that if `least_multiplier` is zero. Any Lagrange multiplier gives an upper bound.
double conjugate_on_simplex(const Doubles& slopes, double l2, double radius,
                            double least_multiplier) {
  double high = std::max(slopes.maxCoeff(), least_multiplier);
  if (l2 == 0) {
    return radius * high;
  }
  double low = std::max(high - l2 * radius, least_multiplier);
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    ((slopes - middle).max(0).sum() > l2 * radius ? low : high) = middle;
  }
  return radius * high + (slopes - high).max(0).square().sum() / (2 * l2);
}

/// The largest value of  slope * w - l2 w^2 / 2  for w from 0 to `radius`.
double conjugate_on_interval(double slope, double l2, double radius) {
  return slope < l2 * radius ? slope * slope / (2 * l2) : radius * (slope - l2 * radius / 2);
}

}  // namespace

double penalty_conjugate(const ModelOptions& options, const Doubles& slopes) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  if (slopes.size() == 0) {
    return 0;
  }
  const double l2 = options.l2;
  const double radius = options.radius.value_or(1);
  const Doubles sizes = (slopes.abs() - options.l1).max(0);
  switch (options.constraint) {
    case Constraint::l2_ball:
      return conjugate_on_interval(std::sqrt(sizes.square().sum()), l2, radius);
    case Constraint::box:
      return sizes.unaryExpr([=](double size) { return conjugate_on_interval(size, l2, radius); })
          .sum();
    case Constraint::l1_ball:
      return conjugate_on_simplex(sizes, l2, radius, 0);
    case Constraint::simplex:
      return conjugate_on_simplex(slopes - options.l1, l2, radius, -infinity);
    case Constraint::none:
      break;
  }
  if (l2 > 0) {
    return sizes.square().sum() / (2 * l2);
  }
  return sizes.maxCoeff() > 0 ? infinity : 0;
}

DualPoint dual_point_at(const Doubles& point, const PassSums& means) {
  return {means.loss - means.slack - dot(means.gradient, point), means.gradient};
}

double intercept_only_bound(std::span<const DualPoint> anchors, const DualPoint& dual) {
  return std::max(0.0, balance_with(anchors, dual).value * (1 - 100 * rounding_allowance));
}

LowerBound dual_bound(const Problem& problem, const Census& census,
                      std::span<const DualPoint> anchors, const Iterate& iterate) {
  const PassSums& means = iterate.means;
  const DualPoint dual = dual_point_at(iterate.point, means);
  const double unbalanced = dual_objective(problem.options, dual);
  double proved = unbalanced;
  if (problem.options.has_intercept() && !problem.has_plain_intercept()) {
    proved = dual_objective(problem.options, balance_with(anchors, dual));
  } else if (problem.options.has_intercept()) {
    proved =
        dual_objective(problem.options, problem.loss.task == Task::classification
                                            ? balance_classes(census, dual)
                                            : balance_residuals(problem, census, means.loss, dual));
  }
  const double rounding =
      rounding_allowance * (iterate.objective + (means.gradient * iterate.point).abs().sum());
  return {std::max(0.0, proved - rounding),
          unbalanced + (intercept_of(means.gradient) * intercept_of(iterate.point)).sum()};
}

}  // namespace hearsay::internal::finish
