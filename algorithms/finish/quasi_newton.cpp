#include "algorithms/finish/quasi_newton.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "algorithms/finish/constants.h"
#include "data/parallel.h"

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

/// Eigen does not vectorise a product of two precisions. The compiler does, given separate sums.
double mixed_dot(const Matrix& left, const auto& right) {
  constexpr Eigen::Index lanes = 8;
  std::array<double, lanes> sums{};
  Eigen::Index at = 0;
  for (; at + lanes <= left.size(); at += lanes) {
    for (Eigen::Index lane = 0; double& sum : sums) {
      sum += double{left(at + lane)} * right(at + lane);
      ++lane;
    }
  }
  for (; at < left.size(); ++at) {
    sums[0] += double{left(at)} * right(at);
  }
  return std::reduce(sums.begin(), sums.end());
}

/// The subgradient of least norm.
Doubles pseudo_gradient(Doubles gradient, const Doubles& point, double l1) {
  const Doubles slopes = weights_of(gradient);
  weights_of(gradient) =
      (weights_of(point) == 0)
          .select(soft_threshold(slopes, l1), slopes + l1 * weights_of(point).sign());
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
    blocks_.resize(static_cast<std::size_t>(problem.outputs));
    const auto factorise = [&](std::size_t at) {
      const auto output = static_cast<Eigen::Index>(at);
      Eigen::MatrixXf block = unpack_triangle(
          means.blocks.data() + output * triangle(problem.columns), problem.columns);
      block.diagonal() += ridge_of(output).matrix().transpose().cast<float>();
      blocks_[at] = CholeskyIn<float>(std::move(block));
    };
    for_each_in_parallel(blocks_.size(), factorise, problem.solver_threads);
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
      const auto& block = blocks_[static_cast<std::size_t>(output)];
      row = block.solve(row.transpose()).array().transpose() * is_active.row(output);
    }
  }
  space_.project_direction(gradient);
  return gradient;
}

Step QuasiNewton::step_from(const Iterate& iterate) const {
  const double l1 = space_.problem().options.l1;
  Doubles with_l1;
  Doubles active_with_l1;
  if (l1 > 0) {
    with_l1 = pseudo_gradient(iterate.gradient, iterate.point, l1);
    active_with_l1 = space_.is_free();
    weights_of(active_with_l1) *=
        (weights_of(iterate.point) != 0 || weights_of(with_l1) != 0).cast<double>();
  }
  const Doubles& gradient = l1 > 0 ? with_l1 : iterate.gradient;
  const Doubles& is_active = l1 > 0 ? active_with_l1 : space_.is_free();

  // The two-loop recursion, on the active parameters.
  struct Used {
    const Pair* pair;
    double curvature;
    double amount;
  };
  std::vector<Used> used;
  Doubles direction = -gradient;
  const auto add = [&](double factor, const Matrix& vector) {
    direction += factor * vector.cast<double>();
    if (l1 > 0) {
      direction *= is_active;
    }
  };
  for (const Pair& pair : history_) {
    const double curvature =
        l1 > 0 ? mixed_dot(pair.move, Doubles(pair.gradient_change.cast<double>() * is_active))
               : pair.curvature;
    if (curvature > 0 && std::isfinite(curvature)) {
      used.push_back({&pair, curvature, mixed_dot(pair.move, direction) / curvature});
      add(-used.back().amount, pair.gradient_change);
    }
  }
  direction = precondition(std::move(direction), is_active);
  if (!used.empty()) {
    const Matrix& change = used.front().pair->gradient_change;
    direction *= used.front().curvature /
                 mixed_dot(change, precondition(change.cast<double>() * is_active, is_active));
  }
  std::ranges::reverse(used);
  for (const Used& each : used) {
    const double correction = mixed_dot(each.pair->gradient_change, direction) / each.curvature;
    add(each.amount - correction, each.pair->move);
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
  Pair pair{(to.point - from.point).cast<float>(), (to.gradient - from.gradient).cast<float>(), 0};
  pair.curvature = mixed_dot(pair.move, pair.gradient_change);
  history_.push_front(std::move(pair));
}

bool QuasiNewton::forget() { return !std::exchange(history_, {}).empty(); }

}  // namespace hearsay::internal::finish
