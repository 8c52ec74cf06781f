#include "algorithms/model/scaling.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "algorithms/model/errors.h"
#include "algorithms/model/loss.h"
#include "hearsay/objective.h"

namespace hearsay::internal {
namespace {

constexpr double far_in_deviations = 100;
// Keeps the square of a scale within a float's range.
constexpr double min_curvature = 1e-30;

double mean_square_about(const ColumnStatistics& column, double centre) {
  return column.variance + (column.mean - centre) * (column.mean - centre);
}

/// What a weight is multiplied by in the penalties.
double penalty_unit(const ColumnStatistics& column, const ModelOptions& options) {
  return options.standardize ? standard_unit(std::sqrt(column.variance)) : 1;
}

double l2_of(const ColumnStatistics& column, const ModelOptions& options) {
  return options.l2 * penalty_unit(column, options) * penalty_unit(column, options);
}

/// Plain standardising divides a feature by the root of its variance. This uses the standard
/// deviation times the largest deviation instead. Both are independent of the feature's units, but
/// this does not magnify rare or heavy-tailed features so much that one row can ruin the model.
/// Where the l2 penalty outweighs a feature, the penalty sets the scale.
double scale_for(const ColumnStatistics& column, double centre, const ModelOptions& options) {
  // A non-Euclidean prox is the user's choice of geometry, and the distance loss has the same
  // curvature in every feature, so neither is rescaled.
  if (options.prox != Prox::euclidean || !has_scores(options.loss)) {
    return 1;
  }
  const double deviation = std::sqrt(mean_square_about(column, centre));
  const double max_deviation = std::max(column.max - centre, centre - column.min);
  if (deviation == 0) {
    // The weight changes no score, but can take up what a simplex has left over.
    return options.constraint == Constraint::simplex ? 1 / std::sqrt(1 + 10 * options.l2) : 0;
  }
  return 1 / std::sqrt(deviation * max_deviation + 10 * l2_of(column, options) + min_curvature);
}

/// The factor by which the squared scale is smaller than the feature's ordinary values need, if
/// that factor is large. The squared loss and log links are exempt: an outlier keeps its curvature
/// at the optimum, so the small scale is correct.
std::optional<double> tail_weight(const ColumnStatistics& column, const ModelOptions& options) {
  constexpr double of_a_gaussian = 15;
  constexpr double heavy = 20;
  const double max_deviation = std::max(column.max - column.mean, column.mean - column.min);
  const double ordinary =
      of_a_gaussian * column.typical * column.typical + 10 * l2_of(column, options) + min_curvature;
  const double ratio = std::sqrt(column.variance) * max_deviation / ordinary;
  const bool applies = has_scores(options.loss) && !traits_of(options.loss).is_quadratic &&
                       !traits_of(options.loss).has_log_link && options.prox == Prox::euclidean;
  return applies && ratio > heavy ? std::optional(std::min(ratio, 1e20)) : std::nullopt;
}

void scale_penalties(Scaling& scaling, const Schema& schema, const ModelOptions& options) {
  PerColumn scale = scaling.scale;
  for (Eigen::Index at = 0; const ColumnStatistics& column : schema.statistics) {
    scale[at++] *= static_cast<float>(penalty_unit(column, options));
  }
  // Multiplied in this order so that a huge scale under no penalty gives zero.
  scaling.l2 = static_cast<float>(options.l2) * scale * scale;
  // On a simplex the l1 penalty is a constant.
  const double l1 = options.constraint == Constraint::simplex ? 0 : options.l1;
  scaling.l1 = static_cast<float>(l1) * scale;
  intercept_of(scaling.l2).setZero();
  intercept_of(scaling.l1).setZero();
}

}  // namespace

Scaling Scaling::identity(const Schema& schema, const ModelOptions& options) {
  const Eigen::Index columns = std::ssize(schema.features) + 1;
  Scaling scaling;
  scaling.scale = PerColumn::Ones(columns);
  intercept_of(scaling.scale).setConstant(options.has_intercept() ? 1 : 0);
  scaling.centre = PerColumn::Zero(columns);
  scaling.origin = PerOutput::Zero(outputs_for(schema.classes.size()));
  scale_penalties(scaling, schema, options);
  return scaling;
}

Scaling Scaling::standardising(const Schema& schema, const ModelOptions& options) {
  const LossTraits& loss = traits_of(options.loss);
  Scaling scaling = identity(schema, options);
  Eigen::Index at = 0;
  for (const ColumnStatistics& column : schema.statistics) {
    // Centring shifts the scores, which only an intercept can undo.
    double centre = options.has_intercept() ? column.mean : 0;
    if (const auto weight = tail_weight(column, options)) {
      scaling.heavy_tails.push_back({at, static_cast<float>(*weight)});
      centre = std::clamp<double>(centre, -column.typical, column.typical);
    }
    const double scale = scale_for(column, centre, options);
    const bool far = scale > 0 && std::abs(centre) > far_in_deviations * std::sqrt(column.variance);
    const float shift = far ? static_cast<float>(centre) : 0;
    scaling.shifts.push_back(shift);
    scaling.centre[at] = static_cast<float>(centre - shift);
    scaling.scale[at++] = static_cast<float>(scale);
    scaling.row_square_norm += mean_square_about(column, centre) * scale * scale;
  }
  if (options.has_intercept()) {
    // Keeps the intercept from being the steepest direction when there are few features.
    const double square_scale = std::clamp(scaling.row_square_norm / 10, 0.1, 1.0);
    scaling.scale[at] = static_cast<float>(std::sqrt(square_scale));
    scaling.row_square_norm += square_scale;
    if (loss.initial_intercepts != nullptr && !options.is_balanced()) {
      scaling.origin = loss.initial_intercepts(schema);
    }
  }
  scale_penalties(scaling, schema, options);

  if (options.custom) {
    scaling.starting_loss = std::numeric_limits<double>::infinity();
    scaling.score_unit = options.custom->distance;
  } else if (loss.input == LossInput::distance) {
    scaling.starting_loss = scaling.row_square_norm;
    scaling.score_unit = std::sqrt(scaling.row_square_norm);
  } else if (loss.has_log_link) {
    // A row's loss is about half its squared error, over the variance that the model expects.
    const double mean = std::max(schema.label.mean, 1e-15);
    scaling.starting_loss = schema.label.variance / std::pow(mean, options.loss_power()) / 2;
    scaling.score_unit = 0.3;  // A score is a logarithm, so this is already a change of 35%.
  } else if (loss.task == Task::regression) {
    const double mean_square =
        mean_square_about(schema.label, scaling.origin[0] + schema.offset.mean) +
        schema.offset.variance;
    scaling.score_unit = std::sqrt(mean_square);
    scaling.starting_loss = loss.untrained_value({scaling.score_unit, mean_square});
  } else {
    scaling.starting_loss = std::max(1.0, std::log(static_cast<double>(schema.classes.size())));
  }
  return scaling;
}

void Scaling::to_model_change(Matrix& change) const {
  for (auto output : change.rowwise()) {
    output *= scale;
    intercept_of(output) -= (output * centre).sum();
  }
}

void Scaling::to_model(Matrix& point) const {
  to_model_change(point);
  intercept_of(point) += origin;
}

Matrix Scaling::to_answer(Matrix point) const {
  to_model(point);
  const Eigen::Map<const Eigen::VectorXf> amounts(shifts.data(), std::ssize(shifts));
  const Eigen::VectorXd offsets =
      point.leftCols(amounts.size()).matrix().cast<double>().lazyProduct(amounts.cast<double>());
  intercept_of(point) -= offsets.array().cast<float>();
  if (!point.allFinite()) {
    throw Divergence("the model is no longer finite");
  }
  return point;
}

Matrix Scaling::from_answer(const Doubles& model) const {
  Eigen::Array<double, 1, Eigen::Dynamic> origins = centre.cast<double>();
  origins.head(std::ssize(shifts)) +=
      Eigen::Map<const PerColumn>(shifts.data(), std::ssize(shifts)).cast<double>();
  Matrix point = model.cast<float>();
  for (Eigen::Index output = 0; output < model.rows(); ++output) {
    point(output, point.cols() - 1) = static_cast<float>(
        model(output, model.cols() - 1) + (model.row(output) * origins).sum() - origin[output]);
    point.row(output) = (scale > 0).select(point.row(output) / scale, 0.0F);
  }
  return point;
}

void Scaling::add_penalty_gradient(const Matrix& point, Matrix& gradient) const {
  const bool has_l1 = l1.maxCoeff() > 0;  // Its sign() is not vectorised.
  for (Eigen::Index output = 0; output < point.rows(); ++output) {
    if (has_l1) {
      gradient.row(output) += l2 * point.row(output) + l1 * point.row(output).sign();
    } else {
      gradient.row(output) += l2 * point.row(output);
    }
  }
}

void Scaling::from_model_gradient(Matrix& gradient) const {
  for (auto output : gradient.rowwise()) {
    const float derivative_sum = intercept_of(output).value();
    output = (output - derivative_sum * centre) * scale;
  }
}

}  // namespace hearsay::internal
