#include "algorithms/finish/solver.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "algorithms/finish/assessment.h"
#include "algorithms/finish/constants.h"
#include "algorithms/finish/cross_validation.h"
#include "algorithms/finish/diagnosis.h"
#include "algorithms/finish/inference.h"
#include "algorithms/finish/minimiser.h"

namespace hearsay::internal::finish {
namespace {

/// A node that no member was linked to counts as missing since the last loss that any member saw.
std::vector<Absence> missing_nodes(const Problem& problem, Census& census) {
  std::ranges::sort(census.members);
  double last_loss = 0;
  for (const Absence& absence : census.absences) {
    last_loss = std::max(last_loss, absence.since);
  }
  std::vector<Absence> missing;
  for (NodeId node = 0; node < problem.nodes && !census.members.empty(); ++node) {
    if (!std::ranges::binary_search(census.members, node)) {
      const auto seen = std::ranges::lower_bound(census.absences, node, {}, &Absence::node);
      missing.push_back(
          {node, seen != census.absences.end() && seen->node == node ? seen->since : last_loss});
    }
  }
  return missing;
}

/// A conclusion from a checkpoint stands if the nodes have not trained since, or if it is exact
/// over more rows than can be reached now.
bool still_stands(const Conclusion& earlier, const Census& census, const Goal& goal) {
  return goal.solves ? earlier.measurement.converged() && earlier.measurement.rows > census.rows
                     : goal.census.is_final;
}

std::optional<Doubles> parameters_of(const Candidate& candidate) {
  if (candidate.source == Candidate::Source::none) {
    return std::nullopt;
  }
  // The methods work in 32 bits, and what is measured must be what is saved.
  return candidate.source == Candidate::Source::solver ? candidate.sum
                                                       : rounded(candidate.sum / candidate.count);
}

/// The distance loss is a quadratic that the census determines, so it needs no further sums.
Conclusion conclude_distance(const Problem& problem, const Census& census, const Baseline& baseline,
                             const std::optional<Doubles>& parameters) {
  const Doubles slopes = 2 / census.weight() * weights_of(census.class_sums);
  ModelOptions with_square = problem.options;
  with_square.l2 += 2;
  Conclusion conclusion{.parameters = parameters.value_or(problem.zeros()),
                        .is_solved = !parameters};
  if (!parameters) {
    weights_of(conclusion.parameters) = soft_threshold(slopes, with_square.l1) / with_square.l2;
  }
  const Doubles weights = weights_of(conclusion.parameters);
  Measurement& measurement = conclusion.measurement;
  measurement.objective = baseline.objective - dot(slopes, weights) + dot(weights, weights) +
                          problem.penalty(conclusion.parameters);
  const double optimum = baseline.objective - penalty_conjugate(with_square, slopes);
  measurement.gap_estimate = baseline.relative_gap(measurement.objective, optimum, optimum);
  measurement.gap_bound =
      baseline.relative_gap(measurement.objective, optimum - 1e-14 * baseline.objective, optimum);
  measurement.ending = parameters ? Ending::stopped : Ending::tolerance;
  return conclusion;
}

/// An l2 penalty keeps a sample's optimum finite, even for a category that it has once.
bool starts_on_sample(const Problem& problem, const Census& census) {
  const auto weights = static_cast<std::uint64_t>(problem.outputs * problem.columns);
  return problem.curvature == Curvature::full && problem.options.l2 > 0 &&
         !problem.loss.is_quadratic && !problem.loss.is_nonsmooth &&
         census.candidate.source < Candidate::Source::method &&
         census.rows / problem.nodes >= min_shard_rows_to_sample &&
         census.rows / rows_per_sampled_row >= min_sampled_rows_per_weight * weights;
}

/// Returns nothing if the sample lacks a class.
Coroutine<std::optional<Doubles>> solve_on_sample(Oracle& oracle, Problem problem) {
  problem.tolerance = sample_tolerance;
  oracle.select({Fold::Part::sample});
  const CensusQuery query;
  const Census census = co_await oracle.ask<Census>(query);
  std::optional<Doubles> point;
  if ((intercept_of(census.class_sums) > 0).all()) {
    const Baseline baseline = co_await find_baseline(oracle, problem, census);
    const SearchSpace space(problem, census, {});
    Minimiser minimiser(oracle, space, census, baseline);
    point = co_await minimiser.try_from(std::nullopt);
  }
  oracle.select({});
  co_return point;
}

Coroutine<Conclusion> solve_or_measure(Oracle& oracle, const Problem& problem, const Census& census,
                                       const Baseline& baseline, bool solves) {
  std::optional<Doubles> parameters = parameters_of(census.candidate);
  // With a penalty, only the solver needs to know how the columns depend on each other.
  Basis basis;
  if (problem.curvature == Curvature::full && problem.options.l1 == 0 &&
      (solves || (!problem.is_regularised() && problem.columns <= max_weights_to_estimate))) {
    basis = co_await find_basis(oracle, problem, census.weight());
  }
  const SearchSpace space(problem, census, std::move(basis));
  Minimiser minimiser(oracle, space, census, baseline);
  std::optional<Doubles> point;
  if (solves && starts_on_sample(problem, census)) {
    point = co_await solve_on_sample(oracle, problem);
  } else if (parameters) {
    point = problem.to_point(*parameters);
  }
  Conclusion conclusion;
  if (solves) {
    conclusion = co_await minimiser.solve(std::move(point));
    const std::vector<std::string> warnings = data_warnings(space, census);
    std::vector<std::string>& all = conclusion.measurement.warnings;
    all.insert(all.begin(), warnings.begin(), warnings.end());
  } else {
    conclusion.measurement = co_await minimiser.measure(std::move(point.value()));
    conclusion.parameters = std::move(*parameters);
  }
  if (auto warning = small_units_warning(problem, baseline)) {
    conclusion.measurement.warnings.push_back(std::move(*warning));
  }
  conclusion.measurement.tolerance = problem.tolerance;
  conclusion.baseline = baseline_for_scores(problem, baseline);
  conclusion.inference = co_await infer(oracle, space, census, conclusion);
  co_return conclusion;
}

/// A path from a checkpoint stands if it was over these rows.
Coroutine<PenaltyPath> choose_penalty(Oracle& oracle, const Problem& problem, const Census& census,
                                      const Baseline& baseline) {
  if (const auto& earlier = census.earlier;
      earlier && earlier->measurement.rows == census.rows && earlier->measurement.converged()) {
    co_return earlier->measurement.assessment.path;
  }
  co_return co_await cross_validate(oracle, problem, census, baseline);
}

Coroutine<Conclusion> conclude(Oracle& oracle, const Problem& given, const Census& census,
                               Goal goal) {
  const Baseline baseline = co_await find_baseline(oracle, given, census);
  if (!has_scores(given.loss.loss)) {
    co_return conclude_distance(given, census, baseline,
                                goal.solves ? std::nullopt : parameters_of(census.candidate));
  }
  PenaltyPath path;
  if (given.options.tunes_penalty()) {
    path = co_await choose_penalty(oracle, given, census, baseline);
  }
  const bool was_cut_short = given.options.tunes_penalty() && oracle.must_stop && !census.earlier;
  const Problem problem = given.options.tunes_penalty() ? with_strength(given, path.chosen) : given;
  Conclusion conclusion = co_await solve_or_measure(oracle, problem, census, baseline, goal.solves);
  if (goal.census.is_final || conclusion.measurement.converged()) {
    conclusion.measurement.assessment = co_await assess(oracle, problem, census, conclusion);
  }
  if (was_cut_short || (given.options.tunes_penalty() && path.points.empty())) {
    conclusion.measurement.warnings.push_back(
        fmt::format("cross-validation {}, so the penalty of {:.3g} may not suit the data",
                    was_cut_short ? "was stopped before its end"
                                  : "had too few rows or no features to work with",
                    path.chosen));
  }
  conclusion.measurement.assessment.path = std::move(path);
  co_return conclusion;
}

}  // namespace

Coroutine<Conclusion> run_solver(Oracle& oracle, const Problem& problem, Goal goal) {
  Census census = co_await oracle.ask<Census>(goal.census);
  oracle.continue_after(census.candidate.progress);
  if (census.earlier && still_stands(*census.earlier, census, goal)) {
    census.earlier->measurement.is_from_earlier = true;
    co_return std::move(*census.earlier);
  }
  Conclusion conclusion;
  if (census.weight() > 0 && (goal.solves || census.candidate.count > 0)) {
    conclusion = co_await conclude(oracle, problem, census, goal);
  }
  Measurement& measurement = conclusion.measurement;
  measurement.rows = census.rows;
  measurement.missing_rows = std::max(problem.schema.rows, measurement.rows) - measurement.rows;
  measurement.tolerance = problem.tolerance;
  measurement.missing = missing_nodes(problem, census);
  if (auto warning = repeated_shard_warning(census.shards)) {
    measurement.warnings.push_back(std::move(*warning));
  }
  if (measurement.history.empty()) {
    measurement.history.push_back(
        {oracle.seconds, measurement.gap_bound, measurement.gap_estimate});
  }
  co_return conclusion;
}

}  // namespace hearsay::internal::finish
