#include "algorithms/finish/passes.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "algorithms/finish/constants.h"

namespace hearsay::internal::finish {
namespace {

/// The smoothed objective at some length along a step, relative to its start.
struct Probe {
  double length = 0;
  double rise = 0;
  double slope = 0;
};

/// Guesses where the minimum lies between a probe before it and one beyond it: where their tangents
/// cross for a loss with a corner, and otherwise by a parabola.
double length_between(const Probe& before, const Probe& beyond, bool has_corner) {
  const double width = beyond.length - before.length;
  const double mean_slope = (beyond.rise - before.rise) / width;
  const double part = has_corner ? (beyond.slope - mean_slope) / (beyond.slope - before.slope)
                                 : before.slope / (2 * (before.slope - mean_slope));
  return before.length +
         width * (part > 0 ? std::clamp(part, before.length > 0 ? 0.1 : 1e-3, 0.9) : 0.1);
}

}  // namespace

Passes::Passes(Oracle& oracle, const SearchSpace& space, const Census& census,
               const Baseline& baseline)
    : oracle_(oracle),
      space_(space),
      problem_(space.problem()),
      census_(census),
      baseline_(baseline),
      highest_(std::numeric_limits<double>::infinity()) {}

Coroutine<Iterate> Passes::evaluate(Doubles point, Curvature curvature, const Iterate* near) {
  if (is_rough) {
    point = rounded(point);  // As the nodes will receive it.
  }
  PassQuery query{.point = point,
                  .smoothing = smoothing,
                  .curvature = curvature,
                  .stride = stride,
                  .is_rough = is_rough};
  if (curvature == Curvature::full) {
    query.basis = space_.basis().transform;
  } else if (curvature == Curvature::blocks) {
    query.sampling_rates = sampling_rates(*near);
  }
  Iterate iterate{std::move(point)};
  iterate.means = co_await oracle_.ask<PassSums>(std::move(query));
  iterate.serial = oracle_.query().serial;
  ++count_;
  divide_sums(iterate.means, census_.weight());
  const double penalty = problem_.penalty(iterate.point);
  iterate.objective = iterate.means.loss + penalty;
  iterate.smoothed_objective = iterate.means.smoothed + penalty;
  iterate.gradient = space_.smooth_gradient(iterate);

  if (is_rough) {
    // This is what the dual bound comes to under an l2 penalty alone.
    const double gap = weights_of(iterate.gradient).square().sum() / (2 * problem_.options.l2);
    last_bound_ = {0, iterate.objective - gap};
  } else {
    last_bound_ = dual_bound(problem_, census_, baseline_.anchors, iterate);
    lowest_ = std::max(lowest_, last_bound_.proved);
    highest_ = std::min(highest_, iterate.objective);
  }
  co_return iterate;
}

std::vector<double> Passes::sampling_rates(const Iterate& near) const {
  const double wanted = block_rows_per_column * static_cast<double>(problem_.columns);
  std::vector<double> rates;
  for (Eigen::Index output = 0; output < problem_.outputs; ++output) {
    const auto at = static_cast<std::size_t>(triangle(output) + output);
    rates.push_back(wanted /
                    std::max(near.means.intercept_curvature[at] * census_.weight(), 1e-200));
  }
  return rates;
}

Coroutine<std::optional<Iterate>> Passes::search_line(const Iterate& from, const Step& step,
                                                      Curvature curvature, int max_trials) {
  constexpr double max_weight = 1e30;  // A model must fit in 32 bits too.
  const double l1 = problem_.options.l1;
  if (!(step.decrease > 0) || !step.direction.allFinite()) {
    co_return std::nullopt;
  }
  std::optional<Iterate> best;
  Probe before;
  std::optional<Probe> beyond;
  double length = std::min(1.0, max_weight / step.direction.abs().maxCoeff());
  for (int trial = 0; trial < max_trials; ++trial) {
    Doubles point = from.point + length * step.direction;
    if (l1 > 0 && curvature != Curvature::full) {
      weights_of(point) =
          (weights_of(point) * weights_of(from.point) < 0).select(0, weights_of(point));
    }
    Iterate to = co_await evaluate(std::move(point), curvature);
    const double l1_rise =
        l1 > 0 ? l1 * (weights_of(to.point).abs() - weights_of(from.point).abs()).sum() : 0;
    const auto slope_at = [&](const Iterate& end) {
      return ((end.gradient * (to.point - from.point)).sum() + l1_rise) / length;
    };
    const double first_slope = slope_at(from);
    const Probe probe{length, to.smoothed_objective - from.smoothed_objective, slope_at(to)};
    // Armijo's condition. Near the optimum the rise is lost in rounding, so the slopes decide there
    // (Hager and Zhang).
    const bool has_fallen =
        first_slope < 0 &&
        (probe.rise <= 1e-4 * length * first_slope ||
         (probe.rise <= 1e-7 * from.smoothed_objective && probe.slope <= -0.8 * first_slope));
    if (!has_fallen) {
      beyond = probe;
      before.slope = best ? before.slope : first_slope;
    } else {
      before = probe;
      best = std::move(to);
      // Wolfe's condition: after backtracking, a slope this steep shows that it went back too far.
      if (!beyond || probe.slope > 0.7 * first_slope) {
        break;
      }
    }
    length = length_between(before, *beyond, problem_.loss.is_nonsmooth);
  }
  co_return best;
}

}  // namespace hearsay::internal::finish
