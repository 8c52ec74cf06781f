#include "algorithms/model/loss.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace hearsay::internal {
namespace {

using Targets = Eigen::Map<const PerColumn>;

// Smaller exponents change no sum, and would produce subnormals, which are slow.
constexpr float min_exponent = -50;

Targets as_array(std::span<const float> targets) { return {targets.data(), std::ssize(targets)}; }

double binary_logistic(const Targets& targets, Matrix& scores) {
  const PerColumn signs = 2 * targets - 1;
  const PerColumn margins = signs * scores.row(0);
  const PerColumn odds = (-margins.abs()).max(min_exponent).exp();
  scores.row(0) = -signs * (margins > 0).select(odds, 1.0F) / (1 + odds);
  const PerColumn values = odds.log1p() + (-margins).max(0.0F);
  return values.cast<double>().sum();
}

double binary_hinge(const Targets& targets, Matrix& scores) {
  const PerColumn signs = 2 * targets - 1;
  const PerColumn shortfalls = (1 - signs * scores.row(0)).max(0.0F);
  scores.row(0) = (shortfalls > 0).select(-signs, 0.0F);
  return shortfalls.cast<double>().sum();
}

// Works an output at a time, so that the arithmetic is vectorised across examples.
double multinomial_logistic(const Targets& targets, Matrix& scores) {
  PerColumn highest = scores.row(0);
  for (const auto& output : scores.rowwise()) {
    highest = highest.max(output);
  }
  double total = 0;
  for (Eigen::Index example = 0; example < scores.cols(); ++example) {
    total +=
        double{highest[example]} - scores(static_cast<Eigen::Index>(targets[example]), example);
  }
  PerColumn sums = PerColumn::Zero(scores.cols());
  for (auto output : scores.rowwise()) {
    output = (output - highest).max(min_exponent).exp();
    sums += output;
  }
  for (auto output : scores.rowwise()) {
    output /= sums;
  }
  for (Eigen::Index example = 0; example < scores.cols(); ++example) {
    scores(static_cast<Eigen::Index>(targets[example]), example) -= 1;
  }
  return total + sums.log().sum();
}

double multiclass_hinge(const Targets& targets, Matrix& scores) {
  double total = 0;
  for (Eigen::Index example = 0; example < scores.cols(); ++example) {
    auto column = scores.col(example);
    const auto truth = static_cast<Eigen::Index>(targets[example]);
    const double own = std::exchange(column[truth], std::numeric_limits<float>::lowest());
    Eigen::Index rival = 0;
    const double shortfall = 1 + (column.maxCoeff(&rival) - own);
    column.setZero();
    if (shortfall > 0) {
      total += shortfall;
      column[rival] = 1;
      column[truth] = -1;
    }
  }
  return total;
}

}  // namespace

namespace losses {

double logistic_batch(std::span<const float> targets, Matrix& scores) {
  return scores.rows() == 1 ? binary_logistic(as_array(targets), scores)
                            : multinomial_logistic(as_array(targets), scores);
}

double squared_batch(std::span<const float> targets, Matrix& scores) {
  scores.row(0) -= as_array(targets);
  return scores.cast<double>().square().sum() / 2;
}

double absolute_batch(std::span<const float> targets, Matrix& scores) {
  scores.row(0) -= as_array(targets);
  const double total = scores.cast<double>().abs().sum();
  scores = scores.sign();
  return total;
}

double hinge_batch(std::span<const float> targets, Matrix& scores) {
  return scores.rows() == 1 ? binary_hinge(as_array(targets), scores)
                            : multiclass_hinge(as_array(targets), scores);
}

double identity_batch(std::span<const float> /*targets*/, Matrix& scores) {
  const double total = scores.cast<double>().sum();
  scores.setOnes();
  return total;
}

double logistic_one(float target, float& score) {
  const float sign = 2 * target - 1;
  const float margin = sign * score;
  const float odds = std::exp(std::max(-std::abs(margin), min_exponent));
  score = -sign * (margin > 0 ? odds : 1) / (1 + odds);
  return std::log1p(odds) + std::max(-margin, 0.0F);
}

double squared_one(float target, float& score) {
  score -= target;
  return double{score} * score / 2;
}

double absolute_one(float target, float& score) {
  const float error = score - target;
  score = error != 0 ? std::copysign(1.0F, error) : error;
  return std::abs(error);
}

double hinge_one(float target, float& score) {
  const float sign = 2 * target - 1;
  const float margin = sign * score;
  score = margin < 1 ? -sign : 0;
  return std::max(1 - margin, 0.0F);
}

PerOutput class_log_odds(const Schema& schema) {
  PerOutput scores = PerOutput::Zero(outputs_for(schema.classes.size()));
  if (schema.classes.size() >= 2) {
    PerOutput log_counts(schema.classes.size());
    std::ranges::transform(schema.classes, log_counts.begin(), [](const ClassCount& count) {
      return std::log(static_cast<float>(count.total_weight()));
    });
    scores =
        log_counts.tail(scores.size()) - (scores.size() == 1 ? log_counts[0] : log_counts.mean());
  }
  return scores - static_cast<float>(schema.offset.mean);
}

PerOutput label_mean(const Schema& schema) {
  return PerOutput::Constant(1, static_cast<float>(schema.label.mean - schema.offset.mean));
}

PerOutput log_label_mean(const Schema& schema) {
  // As if the offsets were normal, so that this is the logarithm of their mean exponential.
  const double log_exposure =
      std::min<double>(schema.offset.mean + schema.offset.variance / 2, schema.offset.max);
  return PerOutput::Constant(
      1, static_cast<float>(std::log(std::max(schema.label.mean, 1e-30)) - log_exposure));
}

double log_classes(const LabelScale& labels) { return std::log(labels.classes); }
double half_mean_square(const LabelScale& labels) { return labels.mean_square / 2; }
double root_mean_square(const LabelScale& labels) { return labels.root_mean_square; }

}  // namespace losses

double replace_scores_with_derivatives(Loss loss, std::span<const float> targets, Matrix& scores) {
  return traits_of(loss).evaluate_batch(targets, scores);
}

double replace_scores_with_derivatives(Loss loss, float target, std::span<float> scores) {
  if (scores.size() > 1) {
    Matrix column = Eigen::Map<Matrix>(scores.data(), std::ssize(scores), 1);
    const double value = replace_scores_with_derivatives(loss, {&target, 1}, column);
    std::copy_n(column.data(), scores.size(), scores.begin());
    return value;
  }
  return traits_of(loss).evaluate_one(target, scores.front());
}

double penalty(const ModelOptions& options, const Matrix& parameters,
               std::span<const float> deviations) {
  Doubles weights = weights_of(parameters).cast<double>();
  for (Eigen::Index column = 0; options.standardize && column < std::ssize(deviations); ++column) {
    weights.col(column) *= standard_unit(deviations[static_cast<std::size_t>(column)]);
  }
  return options.l2 / 2 * weights.square().sum() + options.l1 * weights.abs().sum();
}

std::string loss_names(bool (*is_wanted)(const LossTraits&)) {
  std::string names;
  for (const LossTraits& row : loss_table) {
    if (row.input != LossInput::custom && is_wanted(row)) {
      names.append(names.empty() ? "" : ", ").append(row.name);
    }
  }
  const std::size_t last_comma = names.rfind(", ");
  return last_comma == std::string::npos ? names : names.replace(last_comma, 2, " or ");
}

}  // namespace hearsay::internal
