#include "algorithms/solve/step_size.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "algorithms/solve/round_budget.h"
#include "hearsay/objective.h"

namespace hearsay::internal {
namespace {

/// Typical values of the constants for which the theory uses worst-case bounds.
struct ProblemConstants {
  double curvature;
  double gradient_norm;  ///< The length of a row's gradient.
  double distance;       ///< From the start to the optimum.
};

// A quadratic loss diverges if the step is too long for its curvature. The other losses have
// bounded derivatives, so they tolerate a step that suits their typical curvature.
ProblemConstants euclidean_constants(const ModelOptions& model, const Schema& schema,
                                     const Scaling& scaling) {
  const double unit = std::max(scaling.score_unit, 1e-15);
  const double square_row = std::max(scaling.row_square_norm, 1e-15);
  const double row = std::sqrt(square_row);
  const LossTraits& loss = traits_of(model.loss);
  const double distance = loss.typical_distance * unit;
  if (loss.input == LossInput::custom) {
    return {model.custom->slope / unit, model.custom->slope, distance};
  }
  if (loss.input == LossInput::distance) {
    return {loss.typical_curvature, loss.typical_curvature * unit, distance};
  }
  if (loss.has_log_link) {
    // The derivative is the error times mean^(1 - power), and the curvature is mean^(2 - power).
    const double mean = std::max(schema.label.mean, 1e-15);
    const double per_error = std::pow(mean, 1 - model.loss_power());
    return {loss.typical_curvature * square_row * per_error * mean,
            row * per_error * std::max(std::sqrt(schema.label.variance), 1e-15), distance};
  }
  if (loss.is_quadratic) {
    return {loss.typical_curvature * square_row, row * unit, distance};
  }
  // A classifier's typical curvature keeps a step stable up to this share. With more correlated
  // features the iterates would oscillate, and more so the less noise there is to shorten the step.
  constexpr double typical_principal_share = 1.0 / 6;
  const double steepness = loss.task == Task::classification
                               ? std::max(1.0, schema.principal_share / typical_principal_share)
                               : 1;
  return {steepness * loss.typical_curvature * square_row / unit, row, distance};
}

/// Another prox measures gradients in a norm that is never larger, and often far smaller.
ProblemConstants constants_of(const ModelOptions& model, const Schema& schema,
                              const Scaling& scaling) {
  ProblemConstants constants = euclidean_constants(model, schema, scaling);
  // A heavy row's gradient is longer, and a batch that has one is steeper.
  const Weighting weighting = Weighting::of(model, schema);
  constants.curvature *= weighting.mean_square;
  constants.gradient_norm *= std::sqrt(weighting.mean_square);
  if (model.prox == Prox::euclidean) {
    return constants;
  }
  const Bounds bounds = bounds_of(model, schema);
  const double mass = model.prox == Prox::entropy ? std::max(1.0, model.radius.value_or(1)) : 1;
  return {std::min(mass * constants.curvature, bounds.smoothness),
          std::min(constants.gradient_norm, bounds.lipschitz),
          std::min(constants.distance, 10 * bounds.radius)};
}

/// 1 / (curvature + noise sqrt(t) / distance). Accelerated steps are scaled up by t / 2, and their
/// noise adds up, so they fall by another power of t.
StepRule default_step(const NodeSetup& setup, const Schema& schema, const NoiseModel& noise_model) {
  const ModelOptions& model = setup.model;
  const Scaling scaling = Scaling::standardising(schema, model);
  const ProblemConstants constants = constants_of(model, schema, scaling);
  // Even an exact gradient is noisy if the loss is nonsmooth, or if the shards differ.
  const double sampling_variance = setup.stream ? 0 : 1 / std::max(1.0, shard_rows(setup, schema));
  const LossTraits& loss = traits_of(model.loss);
  const double heterogeneity = loss.typical_heterogeneity + sampling_variance;
  const double noise =
      constants.gradient_norm * std::sqrt(1 / noise_model.rows + (loss.is_nonsmooth ? 0.01 : 0) +
                                          heterogeneity * noise_model.imbalance);
  return {.step = constants.distance / noise * (noise_model.accelerated ? 0.4 : 1) /
                  noise_model.dilution,
          .smoothness = (constants.curvature + scaling.l2.maxCoeff()) * noise_model.lag *
                        noise_model.dilution,
          .power = noise_model.accelerated ? 1.5 : 0.5};
}

}  // namespace

StepRule choose_step(const NodeSetup& setup, const Schema& schema, const NoiseModel& noise_model,
                     const Theory& theory, Schedule schedule) {
  const AlgorithmOptions& options = setup.algorithm;
  if (const auto step = held<double>(options.step)) {
    constexpr std::array powers{0.5, 0.0, 1.0};  // In the order of Schedule.
    return {*step, options.smoothness, options.step_offset,
            powers.at(static_cast<std::size_t>(options.schedule.value_or(schedule)))};
  }
  return options.step ? theory(bounds_of(setup.model, schema))
                      : default_step(setup, schema, noise_model);
}

}  // namespace hearsay::internal
