#include "algorithms/finish/inference.h"

#include <cmath>

#include <fmt/format.h>

#include "algorithms/finish/constants.h"
#include "algorithms/finish/newton_step.h"

namespace hearsay::internal::finish {
namespace {

std::optional<std::string> why_no_errors(const SearchSpace& space, const Conclusion& conclusion) {
  const Problem& problem = space.problem();
  const Measurement& measurement = conclusion.measurement;
  if (problem.loss.is_nonsmooth) {
    return fmt::format("the {} loss has no second derivative to compute them from",
                       problem.loss.name);
  }
  if (problem.is_regularised()) {
    return "a penalty or a constraint biases the weights; train with model.l2 = 0 and no model.l1";
  }
  if (problem.options.is_balanced()) {
    return "balanced classes count rows more or less often than they occur";
  }
  if (problem.curvature != Curvature::full) {
    return fmt::format("the model has too many weights to sum their Hessian; the limit is {}",
                       max_newton_weights_without_l2);
  }
  if (!conclusion.is_solved) {
    return "the model is not exact; use the default algorithm with no budget";
  }
  // With no penalty, only a perfect fit has a proved bound.
  if (problem.loss.has_probabilities && measurement.gap_bound) {
    return "the classes are perfectly separable, so the weights have no finite optimum";
  }
  if (!measurement.converged() || !measurement.is_estimate_trusted) {
    return "the weights did not settle at a finite optimum";
  }
  return std::nullopt;
}

std::string caveat_on(const Problem& problem, double dispersion) {
  constexpr double overdispersed = 1.5;
  if (problem.loss.loss == Loss::poisson && dispersion > overdispersed) {
    return fmt::format(
        "the labels vary {:.2g} times as much as Poisson counts do, so the errors are about {:.2g} "
        "times too small",
        dispersion, std::sqrt(dispersion));
  }
  return problem.schema.weights.sum > 0
             ? "a row's weight counts as that many rows, so they are not valid for sampling weights"
             : "";
}

}  // namespace

Coroutine<Inference> infer(Oracle& oracle, const SearchSpace& space, const Census& census,
                           const Conclusion& conclusion) {
  const Problem& problem = space.problem();
  Inference inference;
  if (auto why = why_no_errors(space, conclusion)) {
    inference.note = std::move(*why);
    co_return inference;
  }
  const double observations =
      census.weight() / Weighting::of(problem.options, problem.schema).scale;
  const double freedom = observations - space.is_free().sum();
  if (problem.loss.task == Task::regression && freedom < 0.5) {
    inference.note = "the rows, counted by their row weights, do not outnumber the model's weights";
    co_return inference;
  }
  PassQuery query{problem.to_point(conclusion.parameters), 1, Curvature::full,
                  space.basis().transform};
  query.is_for_inference = true;
  PassSums means = co_await oracle.ask<PassSums>(query);
  divide_sums(means, census.weight());
  const std::optional<Doubles> variances = inverse_curvatures(space, means);
  if (!variances || !variances->allFinite()) {
    inference.note = "the columns are too nearly dependent on each other";
    co_return inference;
  }
  // The logistic and Poisson losses fix the labels' variance, and the others estimate it.
  const double dispersion =
      problem.loss.task == Task::regression ? means.pearson * observations / freedom : 1;
  inference.errors =
      (*variances * (problem.loss.loss == Loss::poisson ? 1 : dispersion) / observations).sqrt();
  inference.degrees_of_freedom = problem.loss.is_quadratic ? freedom : 0;
  inference.note = caveat_on(problem, dispersion);
  co_return inference;
}

}  // namespace hearsay::internal::finish
