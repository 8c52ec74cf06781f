#include "algorithms/online/online_model.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "algorithms/model/errors.h"
#include "algorithms/model/loss.h"

namespace hearsay::internal {
namespace {

// After a feature has occurred this many times, a far larger value is treated as an outlier.
constexpr std::uint8_t warm_up_occurrences = 100;
constexpr float min_size = 1e-15F;
constexpr double max_mean_window = 1e5;

}  // namespace

OnlineModel::OnlineModel(ModelOptions options, Eigen::Index outputs, Eigen::Index features,
                         double memory_rows)
    : options_(std::move(options)),
      memory_rows_(memory_rows),
      own_{Matrix::Zero(outputs, features + 1), Matrix::Zero(outputs, features + 1),
           Matrix::Zero(1, features + 1)},
      occurrences_(static_cast<std::size_t>(features) + 1),
      derivatives_(static_cast<std::size_t>(outputs)) {}

void OnlineModel::learn(const SparseRows& rows, std::size_t row, double label,
                        BatchStats& batch_stats) {
  ++own_.rows;
  ++deferred_rows_;
  read_row(rows, row);
  const float error = find_derivatives(static_cast<float>(label), batch_stats);
  if (task_of(options_.loss) == Task::regression) {
    note_label(label);
    if (own_.rows == 1 && options_.has_intercept()) {
      intercept_of(own_.weights) = static_cast<float>(label);
      return;
    }
  }
  for (Eigen::Index output = 0; const float derivative : derivatives_) {
    if (std::abs(derivative) > min_size) {
      step(output, derivative, error);
    }
    ++output;
  }
}

void OnlineModel::read_row(const SparseRows& rows, std::size_t row) {
  entries_.clear();
  float square_norm = 0;
  const auto add = [&](Eigen::Index column, float value) {
    if (const float size = std::abs(value); size > min_size) {
      update_feature_scale(column, size);
      entries_.push_back({column, value, 1 / own_.feature_scale(column)});
      square_norm += std::min(1.0F, std::pow(value * entries_.back().inverse_scale, 2.0F));
    }
  };
  rows.for_each(row, add);
  add(own_.weights.cols() - 1, options_.has_intercept() ? 1 : 0);
  own_.square_norm += (square_norm - own_.square_norm) / std::min(own_.rows, max_mean_window);
}

/// During warm-up, a new largest value shrinks the weight in proportion, so that it contributes as
/// much to the score as the previous largest value did.
void OnlineModel::update_feature_scale(Eigen::Index column, float size) {
  float& feature_scale = own_.feature_scale(column);
  std::uint8_t& occurrences = occurrences_[static_cast<std::size_t>(column)];
  if (occurrences < warm_up_occurrences) {
    ++occurrences;
  }
  if (size <= feature_scale) {
    return;
  }
  const bool is_warmed_up =
      feature_scale > 0 && (occurrences == warm_up_occurrences ||
                            own_.squares.col(column).maxCoeff() > warm_up_occurrences);
  if (!is_warmed_up) {
    own_.weights.col(column) *= feature_scale / size;
  }
  feature_scale = is_warmed_up ? std::min(size, 2 * feature_scale) : size;
}

void OnlineModel::note_label(double label) {
  const double part = 1 / std::min(own_.rows, max_mean_window);
  const double gap = label - own_.label_mean;
  own_.label_mean += part * gap;
  own_.label_variance = (1 - part) * (own_.label_variance + part * gap * gap);
}

/// Returns how far a regressed score is from its label.
float OnlineModel::find_derivatives(float label, BatchStats& batch_stats) {
  for (Eigen::Index output = 0; float& score : derivatives_) {
    const float* weights = &own_.weights(output++, 0);
    score = 0;
    for (const Entry& entry : entries_) {
      score += weights[entry.column] * entry.value;
    }
  }
  const float error = std::abs(derivatives_.front() - label);
  const auto best = derivatives_.size() > 1
                        ? std::ranges::max_element(derivatives_) - derivatives_.begin()
                        : (derivatives_.front() > 0 ? 1 : 0);
  const double loss = replace_scores_with_derivatives(options_.loss, label, derivatives_);
  if (!std::isfinite(loss)) {
    throw Divergence("the loss is no longer finite");
  }
  ++batch_stats.rows;
  batch_stats.loss_sum += loss;
  batch_stats.correct +=
      task_of(options_.loss) == Task::classification && static_cast<float>(best) == label ? 1U : 0U;
  return error;
}

void OnlineModel::step(Eigen::Index output, float derivative, float error) {
  float* weights = &own_.weights(output, 0);
  float* squares = &own_.squares(output, 0);
  const float base = base_step();
  // Clips the error at ten standard deviations, so that one outlier does not shrink all later
  // steps.
  const float max_derivative = traits_of(options_.loss).is_quadratic
                                   ? 10 * std::sqrt(static_cast<float>(own_.label_variance))
                                   : 1;
  const float clipped_derivative = std::clamp(derivative, -max_derivative, max_derivative);
  float score_change = 0;
  moves_.clear();
  for (const Entry& entry : entries_) {
    const float gradient =
        clipped_derivative * std::clamp(entry.value * entry.inverse_scale, -1.0F, 1.0F);
    const float square = gradient * gradient;
    squares[entry.column] += square;
    // Cancels the replica factor on a weight's first step: averaging does not dilute that step,
    // since no peer has more evidence for the weight.
    const float root =
        std::sqrt(squares[entry.column] + (replicas_ - 1) * square + min_size * min_size);
    moves_.push_back(base * gradient * entry.inverse_scale / root);
    score_change += moves_.back() * entry.value;
  }
  // No step takes a regressed score past its label.
  const bool overshoots =
      task_of(options_.loss) == Task::regression && std::abs(score_change) > error;
  const float part = overshoots ? error / std::abs(score_change) : 1;
  for (std::size_t at = 0; at < entries_.size(); ++at) {
    weights[entries_[at].column] -= part * moves_[at];
  }
}

float OnlineModel::base_step() const {
  const double unit = task_of(options_.loss) == Task::regression ? own_.label_variance : 1;
  return static_cast<float>(std::sqrt(unit * replicas_ / std::max(own_.square_norm, 1.0)));
}

void OnlineModel::apply_deferred() {
  const double rows = std::exchange(deferred_rows_, 0);
  if (rows == 0) {
    return;
  }
  const auto l2 = static_cast<float>(options_.l2 * rows) * base_step();
  const auto l1 = static_cast<float>(options_.l1 * rows) * base_step();
  const auto kept =
      memory_rows_ > 0 ? static_cast<float>(std::exp(-rows * replicas_ / memory_rows_)) : 1;
  for (Eigen::Index output = 0; output < own_.weights.rows(); ++output) {
    const Eigen::Index features = own_.weights.cols() - 1;
    auto weights = own_.weights.row(output).head(features);
    const auto prox_weight = (own_.feature_scale.row(0).square() * own_.squares.row(output).sqrt())
                                 .head(features)
                                 .min(1e30F) +
                             min_size * min_size;
    if (l1 > 0) {
      weights -= weights.min(l1 / prox_weight).max(-l1 / prox_weight);
    }
    weights *= kept / (1 + l2 / prox_weight);
    // Weights that keep decaying would become subnormal numbers, which are slow.
    weights = (weights.abs() < 1e-30F).select(0.0F, weights);
  }
  if (kept < 1) {
    own_.squares = (own_.squares < 1e-20F).select(0.0F, kept * own_.squares);
  }
}

void OnlineModel::blend(const ReplicaState& theirs) {
  for (Eigen::Index output = 0; output < own_.weights.rows(); ++output) {
    const auto our_confidence =
        own_.squares.row(output).sqrt() * own_.feature_scale.row(0) + min_size * min_size;
    const auto their_confidence =
        theirs.squares.row(output).sqrt() * theirs.feature_scale.row(0) + min_size * min_size;
    own_.weights.row(output) += (theirs.weights.row(output) - own_.weights.row(output)) /
                                (1 + our_confidence / their_confidence);
  }
  own_.squares = (own_.squares + theirs.squares) / 2;
  own_.feature_scale = own_.feature_scale.max(theirs.feature_scale);
  const double part = theirs.rows / std::max(own_.rows + theirs.rows, 1e-9);
  const double gap = theirs.label_mean - own_.label_mean;
  own_.square_norm += part * (theirs.square_norm - own_.square_norm);
  own_.label_variance +=
      part * (theirs.label_variance - own_.label_variance + (1 - part) * gap * gap);
  own_.label_mean += part * gap;
  own_.rows = (own_.rows + theirs.rows) / 2;
}

}  // namespace hearsay::internal
