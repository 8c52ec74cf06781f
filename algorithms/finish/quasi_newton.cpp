#include "algorithms/finish/quasi_newton.h"

#include <algorithm>
#include <utility>

#include "algorithms/finish/constants.h"

namespace hearsay::internal::finish {
namespace {

/// What to add to the diagonal of one output's curvature: the l2 penalty, and a little of each
/// feature's variance, in case the rows that have the feature are flat for now or were not sampled.
PerColumn64 ridge_for(const Problem& problem, double mean_curvature, double share_of_variance) {
  PerColumn64 ridge = PerColumn64::Zero(problem.columns);
  for (Eigen::Index column = 0; column < problem.columns - 1; ++column) {
    ridge[column] =
        problem.options.l2 + share_of_variance * mean_curvature * problem.variance_of(column);
  }
  return ridge;
}

/// The subgradient of least norm.
Doubles pseudo_gradient(Doubles gradient, const Doubles& point, double l1) {
  if (l1 > 0) {
    const Doubles slopes = weights_of(gradient);
    weights_of(gradient) =
        (weights_of(point) == 0)
            .select(soft_threshold(slopes, l1), slopes + l1 * weights_of(point).sign());
  }
  return gradient;
}

}  // namespace

void QuasiNewton::set_curvature(const PassSums& means) {
  constexpr double share_of_variance = 0.01;
  const Problem& problem = space_.problem();
  const auto ridge_of = [&](Eigen::Index output) {
    const auto at = static_cast<std::size_t>(triangle(output) + output);
    return ridge_for(problem, means.intercept_curvature[at], share_of_variance);
  };
  if (problem.curvature == Curvature::blocks) {
    blocks_.clear();
    for (Eigen::Index output = 0; output < problem.outputs; ++output) {
      Eigen::MatrixXd block = unpack_triangle(
          means.blocks.data() + output * triangle(problem.columns), problem.columns);
      block.diagonal() += ridge_of(output).matrix().transpose();
      blocks_.emplace_back(block);
    }
    return;
  }
  const Eigen::Map<const Doubles> sums(means.curvature.data(), 2 * problem.outputs,
                                       problem.columns);
  weighted_means_ = inverse_diagonal_ = problem.zeros();
  for (Eigen::Index output = 0; output < problem.outputs; ++output) {
    if (const double total = intercept_of(sums)[output]; total > 0) {
      weights_of(weighted_means_).row(output) = weights_of(sums).row(output) / total;
    }
    const PerColumn64 diagonal =
        (sums.row(problem.outputs + output) - weighted_means_.row(output) * sums.row(output))
            .max(0) +
        ridge_of(output);
    inverse_diagonal_.row(output) = (diagonal > 0).select(diagonal.inverse(), 0);
  }
}

Doubles QuasiNewton::precondition(Doubles gradient, const Doubles& is_active) const {
  space_.project_direction(gradient);
  for (Eigen::Index output = 0; output < gradient.rows(); ++output) {
    auto row = gradient.row(output);
    if (blocks_.empty()) {
      const double intercept_slope = intercept_of(row).value();
      row = (row - intercept_slope * weighted_means_.row(output)) * inverse_diagonal_.row(output) *
            is_active.row(output);
      intercept_of(row) -= (row * weighted_means_.row(output)).sum();
    } else {
      const Cholesky& block = blocks_[static_cast<std::size_t>(output)];
      row = block.solve(row.transpose()).array().transpose() * is_active.row(output);
    }
  }
  space_.project_direction(gradient);
  return gradient;
}

Step QuasiNewton::step_from(const Iterate& iterate) const {
  const double l1 = space_.problem().options.l1;
  const Doubles gradient = pseudo_gradient(space_.smooth_gradient(iterate), iterate.point, l1);
  Doubles is_active = space_.is_free();
  if (l1 > 0) {
    weights_of(is_active) *=
        (weights_of(iterate.point) != 0 || weights_of(gradient) != 0).cast<double>();
  }

  // The two-loop recursion, on the active parameters.
  struct Used {
    const Pair* pair;
    double curvature;
    double amount;
  };
  std::vector<Used> used;
  Doubles direction = -gradient;
  for (const Pair& pair : history_) {
    const double curvature = (pair.move * pair.gradient_change * is_active).sum();
    if (curvature > 0) {
      used.push_back({&pair, curvature, dot(pair.move, direction) / curvature});
      direction -= used.back().amount * pair.gradient_change * is_active;
    }
  }
  direction = precondition(std::move(direction), is_active);
  if (!used.empty()) {
    const Doubles change = used.front().pair->gradient_change * is_active;
    direction *= used.front().curvature / dot(change, precondition(change, is_active));
  }
  std::ranges::reverse(used);
  for (const Used& each : used) {
    const double correction = dot(each.pair->gradient_change, direction) / each.curvature;
    direction += (each.amount - correction) * each.pair->move * is_active;
  }

  if (l1 > 0) {
    // A weight may leave zero only downhill.
    weights_of(direction) =
        (weights_of(iterate.point) == 0 && weights_of(direction) * weights_of(gradient) >= 0)
            .select(0, weights_of(direction));
  }
  const double decrease = -dot(gradient, direction) / 2;
  return {std::move(direction), decrease};
}

void QuasiNewton::update(const Iterate& from, const Iterate& to) {
  const Eigen::Index max_pairs =
      std::clamp<Eigen::Index>(max_history_numbers / (2 * to.point.size()), 3, max_history);
  if (std::ssize(history_) == max_pairs) {
    history_.pop_back();
  }
  history_.push_front(
      {to.point - from.point, space_.smooth_gradient(to) - space_.smooth_gradient(from)});
}

bool QuasiNewton::forget() { return !std::exchange(history_, {}).empty(); }

}  // namespace hearsay::internal::finish
