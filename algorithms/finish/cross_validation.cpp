#include "algorithms/finish/cross_validation.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "algorithms/finish/constants.h"
#include "algorithms/finish/minimiser.h"

namespace hearsay::internal::finish {
namespace {

/// The model of all the rows but one fold's.
struct FoldModel {
  std::uint32_t index = 0;
  Census census;
  Baseline baseline;
  std::optional<Doubles> point;
};

/// Descending, and evenly spaced on a logarithmic scale.
std::vector<double> strengths_between(double high, double low, double per_decade) {
  const double decades = std::log10(high / low);
  const int steps =
      static_cast<int>(std::clamp(std::ceil(decades * per_decade), 1.0, max_path_points - 1.0));
  std::vector<double> strengths;
  for (int step = 0; step <= steps; ++step) {
    strengths.push_back(high * std::pow(10, -decades * step / steps));
  }
  return strengths;
}

struct PathPlan {
  std::vector<double> strengths;
  /// A stronger penalty may still erase the column in the smallest units, so a rising loss says
  /// nothing about the rest of the path.
  double min_erasing_strength = 0;
};

/// `steepest` is the largest slope of the loss in a weight at the baseline.
PathPlan plan_path(const Problem& problem, const Census& census, const Baseline& baseline,
                   double steepest) {
  Eigen::ArrayXd variances(problem.columns - 1);
  double narrowest = std::numeric_limits<double>::infinity();
  for (Eigen::Index column = 0; column < variances.size(); ++column) {
    variances[column] = problem.variance_of(column);
    narrowest = variances[column] > 0 ? std::min(narrowest, problem.spread_of(column)) : narrowest;
  }
  if (!std::isfinite(narrowest) || !(steepest > 0)) {
    return {};
  }
  const double widest = variances.maxCoeff();
  if (problem.options.tunes_l1) {
    const double slope = steepest * std::sqrt(std::min(1.0, narrowest / widest));
    return {strengths_between(steepest, 1e-4 * slope, 4), 0.1 * slope};
  }
  // The weakest is worth a thousandth of a row, even for the column in the smallest units.
  const double curvature = baseline.typical_curvature(problem);
  const double least = curvature * std::min(narrowest, widest);
  return {strengths_between(100 * curvature * widest,
                            1e-3 * least / static_cast<double>(census.rows), 2),
          0.1 * least};
}

class CrossValidator {
 public:
  CrossValidator(Oracle& oracle, const Problem& problem, const Census& census)
      : oracle_(oracle), problem_(problem), census_(census) {}

  /// Returns whether at least two folds have rows, both in them and outside them.
  Coroutine<bool> prepare() {
    for (std::uint32_t index = 0; index < folds && !oracle_.must_stop; ++index) {
      oracle_.select({Fold::Part::without, index});
      FoldModel model{index};
      const CensusQuery query;
      model.census = co_await oracle_.ask<Census>(query);
      model.census.candidate = {};
      if (model.census.rows > 0 && model.census.rows < census_.rows) {
        model.baseline = co_await find_baseline(oracle_, problem_, model.census);
        models_.push_back(std::move(model));
      }
    }
    co_return models_.size() >= 2;
  }

  /// Returns nothing if the job must stop first.
  Coroutine<std::optional<PenaltyPath::Point>> score(double strength) {
    Problem trial = with_strength(problem_, strength);
    trial.tolerance =
        trial_tolerance_factor * (trial.loss.is_nonsmooth ? nonsmooth_tolerance : smooth_tolerance);
    Eigen::ArrayXd losses(models_.size());
    Eigen::ArrayXd weights(models_.size());
    for (Eigen::Index at = 0; at < losses.size(); ++at) {
      FoldModel& model = models_[static_cast<std::size_t>(at)];
      if (oracle_.must_stop) {
        co_return std::nullopt;
      }
      oracle_.select({Fold::Part::without, model.index});
      const SearchSpace space(trial, model.census, {});
      Minimiser minimiser(oracle_, space, model.census, model.baseline);
      PassQuery query;
      query.point = co_await minimiser.try_from(model.point);
      model.point = query.point;
      oracle_.select({Fold::Part::only, model.index});
      const PassSums sums = co_await oracle_.ask<PassSums>(query);
      weights[at] = std::max(census_.weight() - model.census.weight(), 1e-300);
      losses[at] = sums.loss / weights[at];
    }
    weights /= weights.sum();
    const double mean = (weights * losses).sum();
    const double variance =
        (weights * (losses - mean).square()).sum() / static_cast<double>(losses.size() - 1);
    const PenaltyPath::Point point{strength, mean, std::sqrt(variance)};
    co_return oracle_.must_stop ? std::nullopt : std::optional(point);
  }

 private:
  Oracle& oracle_;
  const Problem& problem_;
  const Census& census_;
  std::vector<FoldModel> models_;
};

/// Whether the last two points are clearly worse than the best, so that weaker penalties only
/// overfit.
bool has_passed_minimum(const std::vector<PenaltyPath::Point>& points) {
  const auto best = std::ranges::min_element(points, {}, &PenaltyPath::Point::loss);
  const auto is_worse = [&](const PenaltyPath::Point& point) {
    return point.loss > best->loss + best->error;
  };
  return points.end() - best > 2 && std::all_of(points.end() - 2, points.end(), is_worse);
}

}  // namespace

Problem with_strength(Problem problem, double strength) {
  (problem.options.tunes_l1 ? problem.options.l1 : problem.options.l2) = strength;
  return problem;
}

Coroutine<PenaltyPath> cross_validate(Oracle& oracle, const Problem& problem, const Census& census,
                                      const Baseline& baseline) {
  const PassQuery query{baseline.point,
                        problem.loss.is_nonsmooth ? 0.1 * baseline.objective + 1e-15 : 1};
  const PassSums sums = co_await oracle.ask<PassSums>(query);
  const double steepest =
      problem.columns > 1 ? weights_of(sums.gradient).abs().maxCoeff() / census.weight() : 0;
  const PathPlan plan = plan_path(problem, census, baseline, steepest);
  CrossValidator validator(oracle, problem, census);
  const bool has_folds = co_await validator.prepare();
  PenaltyPath path{.chosen = problem.options.tunes_l1 ? problem.options.l1 : problem.options.l2};
  for (std::size_t at = 0; has_folds && at < plan.strengths.size(); ++at) {
    const std::optional<PenaltyPath::Point> point = co_await validator.score(plan.strengths[at]);
    if (!point) {
      break;
    }
    path.points.push_back(*point);
    path.chosen = std::ranges::min(path.points, {}, &PenaltyPath::Point::loss).strength;
    if (point->strength <= plan.min_erasing_strength && has_passed_minimum(path.points)) {
      break;
    }
  }
  oracle.select({});
  co_return path;
}

}  // namespace hearsay::internal::finish
