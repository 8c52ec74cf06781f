#include "algorithms/solve/bounds.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "algorithms/geometry/geometry.h"
#include "algorithms/model/loss.h"
#include "algorithms/model/weighting.h"
#include "hearsay/objective.h"

namespace hearsay::internal {
namespace {

// Keeps data that is all zeros from dividing by zero.
constexpr double min_bound = 1e-15;

double max_magnitude(const ColumnStatistics& column) {
  return std::max(std::abs(column.min), std::abs(column.max));
}

double weight_count(const Schema& schema) {
  return static_cast<double>(outputs_for(schema.classes.size())) *
         std::max(1.0, static_cast<double>(schema.features.size()));
}

/// The longest row, in the norm that is dual to the prox's, with the intercept's 1.
double max_row_norm(const ModelOptions& options, const Schema& schema) {
  double length = std::sqrt(schema.largest_square_norm);
  if (options.prox != Prox::euclidean) {
    double largest_value = 0;
    for (const ColumnStatistics& column : schema.statistics) {
      largest_value = std::max(largest_value, max_magnitude(column));
    }
    const double weights = weight_count(schema);
    const double inverse_q =
        options.prox == Prox::entropy ? 0 : 1 - 1 / p_norm_exponent(options, weights);
    length = std::min(length, std::pow(weights, inverse_q) * largest_value);
  }
  return std::max(std::hypot(length, options.has_intercept() ? 1 : 0), min_bound);
}

/// A bound on the norm of the optimal weights. Without a constraint the penalties give one: at the
/// optimum they are at most the loss of the zero model. With neither, the value is a guess.
double max_solution_norm(const ModelOptions& options, const Schema& schema, double row) {
  const double radius = options.radius.value_or(1);
  if (options.constraint != Constraint::none) {
    return options.constraint == Constraint::box ? radius * std::sqrt(weight_count(schema))
                                                 : radius;
  }
  if (traits_of(options.loss).input == LossInput::distance) {
    return std::sqrt(schema.largest_square_norm);
  }
  if (traits_of(options.loss).has_log_link) {
    return 10 / row;
  }
  const double offset = options.has_intercept() ? 0 : schema.label.mean;
  const double label = task_of(options.loss) == Task::regression
                           ? std::sqrt(schema.label.variance + offset * offset)
                           : 1;
  const double classes = std::max(2.0, static_cast<double>(schema.classes.size()));
  const double loss = traits_of(options.loss).untrained_value({label, label * label, classes});
  if (options.l2 > 0) {
    return std::sqrt(2 * loss / options.l2);
  }
  return options.l1 > 0 ? loss / options.l1 : 10 * label / row;
}

}  // namespace

Bounds bounds_of(const ModelOptions& options, const Schema& schema) {
  if (const auto& custom = options.custom) {
    return {custom->distance, custom->slope, custom->slope / custom->distance, true, custom->slope};
  }
  const double row = max_row_norm(options, schema);
  const double length = max_solution_norm(options, schema, row);
  const double label = task_of(options.loss) == Task::regression ? max_magnitude(schema.label) : 1;
  const double weights = weight_count(schema);

  const LossTraits& loss = traits_of(options.loss);
  Bounds bounds{length, row, 0, loss.is_nonsmooth};
  if (options.prox == Prox::entropy) {
    bounds.radius = std::sqrt(2 * length * std::log(std::max(weights, 2.0)));
  } else if (options.prox == Prox::p_norm) {
    bounds.radius = length / std::sqrt(p_norm_exponent(options, weights) - 1);
  }
  bounds.radius =
      std::max(std::hypot(bounds.radius, options.has_intercept() ? label : 0), min_bound);

  const bool multiclass = schema.classes.size() > 2;
  const double curvature = multiclass ? loss.max_multiclass_curvature : loss.max_curvature;
  if (loss.input == LossInput::distance) {
    bounds.lipschitz = curvature * (length + row);
    bounds.smoothness = curvature;
  } else if (loss.has_log_link) {
    // These hold while no prediction is above the largest label, or below the mean.
    const double mean = std::max(schema.label.mean, min_bound);
    bounds.lipschitz = std::max(row * label * std::pow(mean, 1 - options.loss_power()), min_bound);
    bounds.smoothness = row * bounds.lipschitz;
  } else {
    bounds.lipschitz = loss.is_quadratic ? std::max(row * (row * length + label), min_bound)
                                         : row * (multiclass ? std::sqrt(2.0) : 1);
    bounds.smoothness =
        loss.is_nonsmooth ? bounds.lipschitz / bounds.radius : row * row * curvature;
  }
  const double heaviest = Weighting::of(options, schema).max;
  bounds.lipschitz *= heaviest;
  bounds.smoothness *= heaviest;
  const double l1_lipschitz = options.l1 * std::sqrt(weights);
  bounds.lipschitz += options.l2 * length + l1_lipschitz;
  bounds.nonsmooth_lipschitz = loss.is_nonsmooth ? bounds.lipschitz : l1_lipschitz;
  bounds.smoothness += options.l2;
  if (options.prox == Prox::entropy) {
    // The larger the simplex, the less strongly convex entropy is on it.
    bounds.lipschitz *= std::sqrt(std::max(length, 1.0));
    bounds.nonsmooth_lipschitz *= std::sqrt(std::max(length, 1.0));
    bounds.smoothness *= std::max(length, 1.0);
  }
  return bounds;
}

}  // namespace hearsay::internal
