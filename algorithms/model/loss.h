#pragma once

#include <span>

#include "algorithms/model/matrix.h"
#include "algorithms/model/options.h"

namespace hearsay::internal {

/// Regression and two classes need one score for each example; more classes need one each.
constexpr Eigen::Index outputs_for(std::size_t classes) {
  return classes > 2 ? static_cast<Eigen::Index>(classes) : 1;
}

/// Returns the loss summed over the examples, and overwrites each score with the loss's
/// (sub)derivative in it. A target is a class's position among the classes, or a value to regress
/// on. Hinge loss over more than two classes is that of Crammer and Singer. Under the distance
/// loss, a row's score is its loss.
double replace_scores_with_derivatives(Loss loss, std::span<const float> targets, Matrix& scores);

/// The same for one example, under a loss that has scores.
double replace_scores_with_derivatives(Loss loss, float target, std::span<float> scores);

/// What standardising divides a feature by. A constant one is left as it is.
constexpr double standard_unit(double deviation) { return deviation > 0 ? deviation : 1; }

/// The regularisers' value at `parameters`. Only model.standardize needs the features'
/// `deviations`.
double penalty(const ModelOptions& options, const Matrix& parameters,
               std::span<const float> deviations = {});

}  // namespace hearsay::internal
