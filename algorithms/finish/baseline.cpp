#include "algorithms/finish/baseline.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "algorithms/finish/constants.h"

namespace hearsay::internal::finish {
namespace {

Baseline classification_baseline(const Problem& problem, const Census& census) {
  const Eigen::ArrayXd shares = intercept_of(census.class_sums) / census.weight();
  Eigen::Index commonest = 0;
  const double top_share = shares.maxCoeff(&commonest);
  Eigen::ArrayXd scores = Eigen::ArrayXd::Zero(shares.size());
  double objective = 0;
  if (problem.loss.has_probabilities) {
    const Eigen::ArrayXd logs = (shares > 0).select(shares.log(), 0);
    scores = logs - logs.sum() / static_cast<double>((shares > 0).count());
    objective = -(shares * logs).sum();
  } else {
    // Under the hinge loss, either the commonest class wins by the margin, or all classes tie.
    scores[commonest] = top_share > 0.5 ? 1 : 0;
    objective = std::min(1.0, 2 * (1 - top_share));
  }
  scores = (shares > 0).select(scores, absent_class_score);
  Baseline baseline{problem.zeros(), objective, objective};
  intercept_of(baseline.point) =
      scores.tail(problem.outputs) - (problem.outputs == 1 ? scores[0] : 0);
  return baseline;
}

/// Narrows a grid around the best constant. The loss is convex in it, which gives a lower bound.
Coroutine<Baseline> search_for_constant(Oracle& oracle, const Problem& problem, double weight,
                                        ConstantsQuery grid) {
  constexpr int max_rounds = 16;
  constexpr double enough = 1e-6;
  Baseline baseline{problem.zeros()};
  for (int round = 0; round < max_rounds; ++round) {
    const auto sums = co_await oracle.ask<std::vector<double>>(grid);
    const auto lowest = static_cast<std::size_t>(std::ranges::min_element(sums) - sums.begin());
    const std::size_t best = std::clamp<std::size_t>(lowest, 1, sums.size() - 2);
    const double uncertainty = (std::max(sums[best - 1], sums[best + 1]) - sums[best]) / weight;
    intercept_of(baseline.point).setConstant(grid.at(lowest));
    baseline.objective = sums[lowest] / weight;
    baseline.lower_bound = std::max(0.0, baseline.objective - uncertainty);
    if (uncertainty <= enough * baseline.objective) {
      break;
    }
    grid = {grid.at(best - 1), grid.at(best + 1)};
  }
  co_return baseline;
}

Coroutine<Iterate> evaluate_intercept(Oracle& oracle, const Problem& problem, double weight,
                                      double intercept) {
  PassQuery query{problem.zeros()};
  intercept_of(query.point).setConstant(intercept);
  Iterate iterate{query.point};
  iterate.means = co_await oracle.ask<PassSums>(std::move(query));
  divide_sums(iterate.means, weight);
  co_return iterate;
}

/// Newton's method on the intercept of a smooth loss, kept within the bracket found so far.
Coroutine<Baseline> solve_for_intercept(Oracle& oracle, const Problem& problem, double weight) {
  constexpr int max_steps = 60;
  constexpr double max_step = 4;
  double intercept = problem.loss.initial_intercepts(problem.schema)[0];
  double low = -std::numeric_limits<double>::infinity();
  double high = -low;
  Iterate at;
  for (int steps = 0; steps < max_steps; ++steps) {
    at = co_await evaluate_intercept(oracle, problem, weight, intercept);
    const double slope = intercept_of(at.means.gradient).value();
    const double step =
        std::clamp(-slope / std::max(at.means.intercept_curvature[0], 1e-300), -max_step, max_step);
    if (std::abs(step) < 1e-10) {
      break;
    }
    (slope < 0 ? low : high) = intercept;
    intercept =
        intercept + step > low && intercept + step < high ? intercept + step : (low + high) / 2;
  }
  Baseline baseline{at.point, at.means.loss};
  for (int side = -1; side <= 1; side += 2) {
    const double beside = intercept_of(at.point).value() + side;
    const Iterate anchor = co_await evaluate_intercept(oracle, problem, weight, beside);
    baseline.anchors.push_back(dual_point_at(anchor.point, anchor.means));
  }
  baseline.lower_bound =
      std::min(baseline.objective,
               intercept_only_bound(baseline.anchors, dual_point_at(at.point, at.means)));
  co_return baseline;
}

}  // namespace

double Baseline::typical_curvature(const Problem& problem) const {
  if (problem.loss.task == Task::classification) {
    return 0.25;
  }
  if (problem.loss.has_log_link) {
    return std::pow(std::max(problem.schema.label.mean, 1e-15), 2 - problem.options.loss_power());
  }
  return problem.loss.is_quadratic ? 1 : 1 / std::max(objective, 1e-15);
}

double Baseline::relative_gap(double model_objective, double lowest, double highest) const {
  // The gap is largest at the lowest optimum, unless the model is worse than the baseline.
  const double at_min_range = std::max(lowest, std::min(lower_bound - min_range, highest));
  return std::max({0.0, (model_objective - lowest) / range(lowest),
                   (model_objective - at_min_range) / range(at_min_range)});
}

Coroutine<Baseline> find_baseline(Oracle& oracle, const Problem& problem, const Census& census) {
  const double weight = census.weight();
  Baseline baseline{problem.zeros(), census.loss_at_zero / weight, census.loss_at_zero / weight};
  if (problem.options.has_intercept() && !problem.has_plain_intercept()) {
    baseline = co_await solve_for_intercept(oracle, problem, weight);
  } else if (problem.options.has_intercept() && problem.loss.task == Task::classification) {
    baseline = classification_baseline(problem, census);
  } else if (problem.options.has_intercept()) {
    const double mean = census.label_sum / weight;
    const double mean_square = census.label_square_sum / weight;
    const bool labels_vary = mean_square - mean * mean > 1e-13 * mean_square;
    const double variance = labels_vary ? mean_square - mean * mean : 0;
    intercept_of(baseline.point).setConstant(mean);
    baseline.objective = baseline.lower_bound = variance / 2;
    if (!problem.loss.is_quadratic && labels_vary) {
      // A median is within one standard deviation of the mean.
      const ConstantsQuery grid{mean - std::sqrt(variance), mean + std::sqrt(variance)};
      baseline = co_await search_for_constant(oracle, problem, weight, grid);
    }
  }
  if (baseline.lower_bound > 0) {
    baseline.min_range = baseline.lower_bound / 10 *
                         (problem.loss.is_nonsmooth ? nonsmooth_tolerance : smooth_tolerance);
  }
  co_return baseline;
}

}  // namespace hearsay::internal::finish
