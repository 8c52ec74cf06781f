#include "algorithms/finish/minimiser.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "algorithms/finish/constants.h"
#include "algorithms/finish/diagnosis.h"
#include "algorithms/finish/newton_step.h"

namespace hearsay::internal::finish {
namespace {

constexpr double unknown = std::numeric_limits<double>::infinity();
constexpr int max_line_trials = 20;

/// The natural size of a score's error: 1 for classes, and the labels' spread for regression.
double score_unit(const Problem& problem, const Baseline& baseline) {
  return problem.loss.task == Task::regression && baseline.objective > 0 ? baseline.objective : 1;
}

/// One in how many rows a Hessian can afford when a model is only measured. Nothing if too few.
std::optional<std::uint32_t> stride_to_estimate(const Problem& problem, double rows) {
  if (problem.curvature != Curvature::full ||
      problem.outputs * problem.columns > max_weights_to_estimate ||
      problem.options.constraint != Constraint::none) {
    return std::nullopt;
  }
  const double per_row =
      1 + static_cast<double>(problem.schema.non_zeros) / static_cast<double>(problem.schema.rows);
  const double work =
      rows / problem.nodes * static_cast<double>(triangle(problem.outputs)) * per_row * per_row / 2;
  const double stride = std::ceil(work / hessian_work_to_estimate);
  const bool has_enough_rows =
      stride <= 1 || rows / stride >= 20.0 * static_cast<double>(problem.columns);
  return has_enough_rows ? std::optional(static_cast<std::uint32_t>(stride)) : std::nullopt;
}

/// Whether L-BFGS can go most of the way on sums in 32 bits.
bool may_be_rough(const Problem& problem) {
  return problem.curvature != Curvature::full && !problem.loss.is_nonsmooth &&
         problem.options.l2 > 0 && problem.options.l1 == 0;
}

Doubles rounded_as_model(const Problem& problem, Doubles point) {
  return problem.to_point(rounded(problem.to_parameters(std::move(point))));
}

}  // namespace

Minimiser::Minimiser(Oracle& oracle, const SearchSpace& space, const Census& census,
                     const Baseline& baseline)
    : oracle_(oracle),
      space_(space),
      problem_(space.problem()),
      census_(census),
      baseline_(baseline),
      passes_(oracle, space, census, baseline),
      quasi_newton_(space),
      last_decrease_(unknown),
      best_objective_(unknown) {}

Coroutine<Conclusion> Minimiser::solve(std::optional<Doubles> start) {
  is_solving_ = true;
  const Ending ending = co_await descend_from(std::move(start));
  co_return co_await conclude(ending);
}

Coroutine<Doubles> Minimiser::try_from(std::optional<Doubles> start) {
  co_await descend_from(std::move(start));
  co_return best_point_;
}

Coroutine<Ending> Minimiser::descend_from(std::optional<Doubles> start) {
  passes_.smoothing = problem_.loss.is_nonsmooth ? score_unit(problem_, baseline_) / 3 : 1;
  // A point that the solver has reached before may need nothing but its proof.
  const bool may_be_done = start && census_.candidate.source == Candidate::Source::solver;
  passes_.is_rough = may_be_rough(problem_) && !may_be_done;
  Iterate first;
  if (start) {
    first = co_await passes_.evaluate(space_.project(std::move(*start)), curvature_for(0));
  }
  // An untrained method offers the baseline itself, rounded.
  if (!start || first.objective > (1 + 1e-6) * baseline_.objective) {
    first = co_await passes_.evaluate(space_.project(baseline_.point), curvature_for(0));
  }
  move_to(std::move(first));
  passes_.is_rough =
      passes_.is_rough || (may_be_rough(problem_) && !is_within_target(best_objective_));
  if (passes_.is_rough) {
    const Ending ending = co_await descend();
    Iterate exact = co_await end_rough_passes(ending == Ending::tolerance);
    move_to(std::move(exact));
  }
  co_return co_await descend();
}

/// Evaluates the point exactly. If it seems close enough it is given its final form first, so that
/// this one pass can prove it.
Coroutine<Iterate> Minimiser::end_rough_passes(bool seems_close) {
  passes_.is_rough = false;
  Doubles point = std::move(best_point_);
  if (seems_close) {
    const Doubles direction = intercept_step(space_, at_);
    point = rounded_as_model(problem_, is_short_step(direction) ? point + direction : point);
  }
  at_ = {};
  co_return co_await passes_.evaluate(std::move(point), Curvature::none);
}

Coroutine<Ending> Minimiser::descend() {
  for (;;) {
    if (!is_newton() && !is_within_target(best_objective_) &&
        passes_.gap_with_exact_intercept(best_objective_) <= target() / 2) {
      co_await fit_intercept_for_bound(intercept_step(space_, at_));
    }
    if (needs_step()) {
      step_ = co_await find_step();
    }
    record_progress();
    if (const std::optional<Ending> ending = reason_to_end()) {
      co_return *ending;
    }
    const bool is_within = is_within_target(best_objective_);
    const bool has_moved = co_await take_step(is_within && is_newton() ? 1 : max_line_trials);
    if (!has_moved && !quasi_newton_.forget()) {
      co_return is_within ? Ending::tolerance : Ending::no_progress;
    }
  }
}

/// What to sum along with the gradient, at the point that this many steps lead to. Blocks have a
/// pass of their own, because their sample is drawn from an earlier one.
Curvature Minimiser::curvature_for(std::size_t steps) const {
  const bool is_due = problem_.curvature == Curvature::diagonal && steps >= next_refresh_;
  return is_newton() || is_due ? problem_.curvature : Curvature::none;
}

/// A Newton step costs no pass and gives an estimate. An L-BFGS step may need a pass.
bool Minimiser::needs_step() const {
  return is_newton() ||
         (!oracle_.must_stop && (seeks_zeros() || !is_within_target(best_objective_)));
}

std::optional<Ending> Minimiser::reason_to_end() const {
  const bool must_stop =
      oracle_.must_stop || passes_.count() >= (is_solving_ ? max_passes : max_trial_passes);
  if (is_within_target(best_objective_)) {
    return must_stop || !is_solving_ || !is_worth_polishing() ? std::optional(Ending::tolerance)
                                                              : std::nullopt;
  }
  if (must_stop) {
    return oracle_.must_stop ? Ending::stopped : Ending::pass_limit;
  }
  return has_stalled() ? std::optional(Ending::no_progress) : std::nullopt;
}

Coroutine<Step> Minimiser::find_step() {
  if (is_newton()) {
    Step step = newton_step(space_, at_);
    const bool is_accurate =
        problem_.loss.is_quadratic ||
        largest_score_change(problem_, step.direction) <= passes_.smoothing / 10;
    estimate_ = {at_.objective - at_.means.slack - step.decrease,
                 is_accurate && step.has_full_rank && passes_.stride == 1 &&
                     space_.basis().ill_conditioned.empty()};
    co_return step;
  }
  if (objectives_.size() >= next_refresh_) {
    // The curvature changes fastest at first. Blocks cost as much as six passes.
    next_refresh_ = problem_.curvature == Curvature::blocks ? 3 * objectives_.size() + 6
                                                            : 5 * objectives_.size() / 2 + 3;
    if (at_.means.curvature.empty()) {
      const Iterate here = co_await passes_.evaluate(at_.point, problem_.curvature, &at_);
      quasi_newton_.set_curvature(here.means);
    } else {
      quasi_newton_.set_curvature(at_.means);
      at_.means.curvature = std::vector<double>();
    }
  }
  co_return quasi_newton_.step_from(at_);
}

/// Returns false if it could not move.
Coroutine<bool> Minimiser::take_step(int max_trials) {
  if (needs_less_smoothing()) {
    passes_.smoothing /= 3;
    objectives_.clear();
    next_refresh_ = 0;
    Iterate here = co_await passes_.evaluate(at_.point, curvature_for(0));
    quasi_newton_.forget();
    move_to(std::move(here));
    co_return true;
  }
  std::optional<Iterate> next =
      co_await passes_.search_line(at_, step_, curvature_for(objectives_.size() + 1), max_trials);
  if (next) {
    if (!is_newton()) {
      quasi_newton_.update(at_, *next);
    }
    last_decrease_ = step_.decrease;
    objectives_.push_back(next->smoothed_objective);
    move_to(std::move(*next));
  }
  co_return next.has_value();
}

/// The bound suffers from an error in the intercept far more than the objective does, so one pass
/// with that error taken out can end the job several steps sooner.
Coroutine<bool> Minimiser::fit_intercept_for_bound(Doubles direction) {
  const bool is_useful = is_short_step(direction);
  if (is_useful) {
    co_await passes_.evaluate(at_.point + direction, Curvature::none);
  }
  co_return is_useful;
}

/// Whether a Newton step in the intercept is short enough to take without a line search.
bool Minimiser::is_short_step(const Doubles& direction) const {
  const Eigen::ArrayXd sizes = intercept_of(direction).abs();
  return sizes.allFinite() && (sizes > 0).any() &&
         (problem_.loss.is_quadratic || sizes.maxCoeff() < 10 * passes_.smoothing);
}

void Minimiser::move_to(Iterate iterate) {
  at_ = std::move(iterate);
  // A step lowers only the smoothed objective. Otherwise the latest point is the best, even if
  // rounding says that it is not.
  if (!problem_.loss.is_nonsmooth || at_.objective < best_objective_) {
    best_point_ = at_.point;
    best_objective_ = at_.objective;
    if (is_solving_) {
      oracle_.accept(at_.serial);
    }
  }
}

double Minimiser::target() const { return tolerance_margin * problem_.tolerance; }

bool Minimiser::is_within_target(double objective) const {
  if (passes_.is_rough) {
    return passes_.gap_with_exact_intercept(objective) <= target() / 2;
  }
  return passes_.gap_bound(objective) <= target() ||
         (!problem_.is_regularised() && estimate_ && estimate_->is_trusted &&
          gap_estimate(objective).value_or(unknown) <= target());
}

bool Minimiser::is_worth_polishing() const {
  if (!is_newton()) {
    return seeks_zeros() && step_.decrease > support_precision * baseline_.range(best_objective_) &&
           passes_.count() < 3 * passes_to_target_;
  }
  const bool has_finite_optimum = problem_.is_regularised() || problem_.loss.is_quadratic ||
                                  (estimate_ && estimate_->is_trusted);
  return !problem_.loss.is_nonsmooth && has_finite_optimum &&
         step_.decrease < 0.9 * last_decrease_ &&
         step_.decrease >
             (problem_.loss.is_quadratic ? quadratic_precision_limit : precision_limit) *
                 baseline_.range(best_objective_);
}

bool Minimiser::needs_less_smoothing() const {
  const double slack = at_.means.slack;
  // L-BFGS underestimates what is left to gain, so it must come closer first.
  return slack > target() / 2 * baseline_.range(best_objective_) &&
         step_.decrease < (is_newton() ? 0.3 : 0.003) * slack;
}

/// Whether further steps would gain nothing, although the tolerance has not been shown.
bool Minimiser::has_stalled() const {
  const double range = baseline_.range(best_objective_);
  if (needs_less_smoothing()) {
    return false;
  }
  if (is_newton()) {
    // Separable classes send the weights to infinity, and each step gains 1 / e of the one before.
    // Near a finite optimum the gains fall far faster.
    const bool may_diverge = !problem_.is_regularised() && !problem_.loss.is_quadratic;
    return step_.decrease < (may_diverge ? 1e-14 : 1e-18) * range &&
           step_.decrease >= (may_diverge ? 0.1 : 0.9) * last_decrease_;
  }
  if (passes_.is_rough) {
    return step_.decrease < rough_precision * best_objective_;
  }
  // A bound goes on improving long after the objective has stopped.
  const std::size_t window = problem_.is_regularised() ? 200 : 20;
  const double min_gain = problem_.is_regularised() ? 1e-15 : problem_.tolerance / 100;
  return objectives_.size() > window &&
         objectives_[objectives_.size() - 1 - window] - objectives_.back() < min_gain * range;
}

std::optional<double> Minimiser::gap_estimate(double objective) const {
  if (!estimate_ || !std::isfinite(estimate_->optimum)) {
    return std::nullopt;
  }
  const double optimum = std::min(estimate_->optimum, best_objective_);
  return std::min(baseline_.relative_gap(objective, std::max(optimum, 0.0), optimum),
                  passes_.gap_bound(objective));
}

Measurement Minimiser::measurement_of(double objective, Ending ending) const {
  Measurement measurement{.objective = objective,
                          .gap_bound = passes_.gap_bound(objective),
                          .gap_estimate = gap_estimate(objective),
                          .is_estimate_trusted = estimate_ && estimate_->is_trusted,
                          .ending = ending,
                          .passes = passes_.count()};
  if (ending == Ending::no_progress && !measurement.is_estimate_trusted) {
    measurement.gap_estimate.reset();
  }
  // With no penalty the only bound is that no loss is negative, and a tiny penalty is no better.
  const bool has_no_bound = !problem_.is_regularised() ||
                            (ending == Ending::no_progress && measurement.is_estimate_trusted);
  if (has_no_bound && measurement.gap_bound > problem_.tolerance) {
    measurement.gap_bound.reset();
  }
  return measurement;
}

void Minimiser::record_progress() {
  if (!is_solving_) {
    return;
  }
  GapPoint now{oracle_.seconds, std::nullopt, passes_.gap_with_exact_intercept(best_objective_)};
  if (!passes_.is_rough) {
    const Measurement measured = measurement_of(best_objective_, Ending::stopped);
    now = {oracle_.seconds, measured.gap_bound, measured.gap_estimate};
  }
  if (passes_to_target_ == 0 && is_within_target(best_objective_)) {
    passes_to_target_ = passes_.count();
  }
  history_.push_back(now);
  const double gap = now.estimate.value_or(now.bound.value_or(1));
  oracle_.report_progress(std::log(std::clamp(gap, problem_.tolerance, 1.0)) /
                          std::log(problem_.tolerance));
}

Coroutine<Conclusion> Minimiser::conclude(Ending ending) {
  Conclusion conclusion{measurement_of(best_objective_, ending),
                        problem_.to_parameters(best_point_), true};
  if (!is_newton() && ending == Ending::tolerance) {
    // A large model is half the size and predicts faster in 32 bits, if they keep the tolerance.
    Doubles point = rounded_as_model(problem_, best_point_);
    double objective = best_objective_;
    if ((point != best_point_).any()) {
      const Iterate there = co_await passes_.evaluate(std::move(point), Curvature::none);
      objective = there.objective;
    }
    if (passes_.gap_bound(objective) <= problem_.tolerance) {
      conclusion.measurement = measurement_of(objective, ending);
      conclusion.parameters = rounded(conclusion.parameters);
    }
  }
  Measurement& measurement = conclusion.measurement;
  measurement.history = std::move(history_);
  const bool fits_perfectly = measurement.gap_bound.has_value();
  const bool is_drifting = ending == Ending::no_progress && is_newton() && !estimate_->is_trusted;
  if (!problem_.is_regularised() &&
      ((problem_.loss.has_probabilities && fits_perfectly) ||
       ((problem_.loss.has_probabilities || problem_.loss.has_log_link) && is_drifting &&
        !fits_perfectly))) {
    if (auto warning = separation_warning(space_, fits_perfectly ? nullptr : &step_.direction)) {
      measurement.warnings.push_back(std::move(*warning));
    }
  }
  co_return conclusion;
}

Coroutine<Measurement> Minimiser::measure(Doubles point) {
  passes_.smoothing = problem_.loss.is_nonsmooth ? score_unit(problem_, baseline_) / 10 : 1;
  const auto stride = stride_to_estimate(problem_, static_cast<double>(census_.rows));
  passes_.stride = stride.value_or(1);
  Iterate first = co_await passes_.evaluate(point, stride ? Curvature::full : Curvature::none);
  const double objective = first.objective;
  move_to(std::move(first));
  if (!stride) {
    if (passes_.gap_with_exact_intercept(objective) < passes_.gap_bound(objective) / 2) {
      co_await fit_intercept_for_bound(intercept_step(space_, at_));
    }
    co_return measurement_of(objective, Ending::stopped);
  }
  const Doubles start = space_.project(objective < baseline_.objective ? point : baseline_.point);
  if ((start != point).any()) {
    Iterate there = co_await passes_.evaluate(start, Curvature::full);
    move_to(std::move(there));
  }
  for (bool has_moved = true; has_moved;) {
    step_ = co_await find_step();
    // Enough is known once the optimum is pinned down far more closely than the model is to it.
    const double uncertainty = problem_.is_regularised()
                                   ? passes_.gap_bound(best_objective_)
                                   : gap_estimate(best_objective_).value_or(1);
    const bool is_enough = uncertainty < gap_estimate(objective).value_or(0) / 10;
    if (is_enough || is_within_target(objective) || passes_.count() >= max_passes_to_estimate) {
      break;
    }
    has_moved = co_await take_step(3);
  }
  co_return measurement_of(objective, Ending::stopped);
}

}  // namespace hearsay::internal::finish
