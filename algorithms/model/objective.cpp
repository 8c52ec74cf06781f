#include "algorithms/model/objective.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "algorithms/model/kernels.h"
#include "algorithms/model/loss.h"
#include "hearsay/objective.h"

namespace hearsay::internal {
namespace {

std::shared_ptr<const Rows> shifted_rows(const Shard& shard, std::span<const float> shifts) {
  if (std::ranges::all_of(shifts, [](float shift) { return shift == 0; })) {
    return shard.shared_rows();
  }
  Rows rows = subtract_from_features(shard.rows(), shifts);
  densify_if_smaller(rows);
  return std::make_shared<const Rows>(std::move(rows));
}

/// Under a log link the derivative grows exponentially, so one long step would cause a far longer
/// one. It is clipped at twice what the largest label gives at the mean, which no good model
/// reaches.
double max_derivative_of(Loss loss, double power, const Schema& schema) {
  return traits_of(loss).has_log_link
             ? 2 * schema.label.max * std::pow(std::max(schema.label.mean, 1e-15), 1 - power)
             : std::numeric_limits<double>::infinity();
}

}  // namespace

ShardObjective::ShardObjective(const Shard& shard, const Schema& schema, Loss loss,
                               std::span<const float> shifts, const hearsay::Objective* custom)
    : loss_(loss),
      custom_(custom),
      outputs_(outputs_for(schema.classes.size())),
      columns_(std::ssize(schema.features) + 1),
      rows_(shifted_rows(shard, shifts)),
      labels_(shard.without_rows()),
      max_derivative_(max_derivative_of(loss, shard.loss_power(), schema)),
      targets_(shard.targets().begin(), shard.targets().end()) {}

double ShardObjective::add_gradients(const Matrix& parameters, std::span<const RowIndex> batch,
                                     Matrix& gradient) {
  if (custom_ != nullptr) {
    return sum_terms(parameters, batch, &gradient);
  }
  const double loss = sum_losses(parameters, batch);
  if (traits_of(loss_).input == LossInput::distance) {
    // Each row adds 2 (weights - row), times its own weight.
    const Matrix factors = -2 * derivatives_;
    kernels::add_gradient(*rows_, batch, kernels::span_of(factors), kernels::span_of(gradient));
    weights_of(gradient) += -factors.sum() * weights_of(parameters);
    derivatives_.setZero();
  } else {
    kernels::add_gradient(*rows_, batch, kernels::span_of(derivatives()),
                          kernels::span_of(gradient));
    intercept_of(gradient) += derivatives_.rowwise().sum();
  }
  return loss;
}

double ShardObjective::sum_losses(const Matrix& parameters, std::span<const RowIndex> batch) {
  if (custom_ != nullptr) {
    return sum_terms(parameters, batch, nullptr);
  }
  score_rows(loss_, parameters, *rows_, batch, derivatives_);
  if (!labels_.is_plain() || traits_of(loss_).evaluate_batch == nullptr) {
    return weigh_rows(batch);
  }
  batch_targets_.clear();
  for (const RowIndex index : batch) {
    batch_targets_.push_back(targets_[index]);
  }
  return replace_scores_with_derivatives(loss_, batch_targets_, derivatives_);
}

/// Replaces the batch's scores with derivatives one row at a time, with each row's weight and
/// offset.
double ShardObjective::weigh_rows(std::span<const RowIndex> batch) {
  constexpr double no_smoothing = 1e-30;
  const auto evaluate = traits_of(loss_).evaluate_precisely;
  std::vector<double> scores(static_cast<std::size_t>(outputs_));
  Eigen::Map<Eigen::ArrayXd> own(scores.data(), outputs_);
  double total = 0;
  for (Eigen::Index example = 0; const RowIndex row : batch) {
    own = derivatives_.col(example).cast<double>() + labels_.offset(row);
    const double value =
        evaluate != nullptr
            ? evaluate(labels_.targets()[row], scores, {no_smoothing, labels_.loss_power()}).value
            : std::exchange(scores[0], 1);
    total += labels_.weight(row) * value;
    derivatives_.col(example++) =
        (labels_.weight(row) * own.min(max_derivative_).max(-max_derivative_)).cast<float>();
  }
  return total;
}

double ShardObjective::sum_terms(const Matrix& parameters, std::span<const RowIndex> batch,
                                 Matrix* gradient) {
  double sum = 0;
  for (const RowIndex index : batch) {
    sum += evaluate(*custom_, static_cast<NodeId>(targets_[index]), parameters, gradient);
  }
  derivatives_.setZero(1, std::ssize(batch));
  return sum;
}

double evaluate(const hearsay::Objective& custom, NodeId node, const Matrix& parameters,
                Matrix* gradient) {
  const Eigen::VectorXd x = weights_of(parameters).row(0).cast<double>().transpose();
  Eigen::VectorXd subgradient = Eigen::VectorXd::Zero(x.size());
  const double value = custom.evaluate(node, x, subgradient);
  if (gradient != nullptr) {
    weights_of(*gradient).row(0) += subgradient.cast<float>().transpose().array();
  }
  return value;
}

void score_rows(const Matrix& parameters, const Rows& rows, std::span<const RowIndex> batch,
                Matrix& scores) {
  scores = intercept_of(parameters).replicate(1, std::ssize(batch));
  kernels::add_scores(rows, batch, kernels::span_of(parameters), kernels::span_of(scores));
}

void score_rows(Loss loss, const Matrix& parameters, const Rows& rows,
                std::span<const RowIndex> batch, Matrix& scores) {
  if (traits_of(loss).input != LossInput::distance) {
    score_rows(parameters, rows, batch, scores);
    return;
  }
  const double square_norm = weights_of(parameters).cast<double>().square().sum();
  scores.resize(1, std::ssize(batch));
  for (Eigen::Index example = 0; const RowIndex index : batch) {
    double distance = square_norm;
    const auto add = [&](FeatureIndex feature, double value) {
      distance += value * (value - 2.0 * parameters(0, feature));
    };
    std::visit([&](const auto& stored) { stored.for_each(index, add); }, rows);
    scores(0, example++) = static_cast<float>(std::max(distance, 0.0));
  }
}

}  // namespace hearsay::internal
