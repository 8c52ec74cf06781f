#include "algorithms/async/local_steps.h"

#include <algorithm>
#include <utility>

#include "algorithms/model/kernels.h"

namespace hearsay::internal {
namespace {

/// Returns the rows if updating only the weights that a batch reads is cheaper than a vectorised
/// pass over all the weights, and otherwise null.
const SparseRows* rows_for_sparse_update(const ShardObjective& objective, std::size_t batch) {
  constexpr std::size_t cost_per_non_zero = 8;
  const auto* sparse = std::get_if<SparseRows>(&objective.rows());
  const bool worth =
      sparse != nullptr && has_scores(objective.loss()) &&
      cost_per_non_zero * batch * sparse->values.size() / sparse->size() < sparse->width;
  return worth ? sparse : nullptr;
}

}  // namespace

LocalSteps::LocalSteps(Feed feed, const Scaling& scaling, std::size_t batch, double shard_weight)
    : feed_(std::move(feed)),
      scaling_(scaling),
      batch_(feed_.batch_size(batch)),
      row_weight_(static_cast<float>(shard_weight / std::max(1.0, static_cast<double>(batch_)))),
      model_(feed_.objective().zeros()),
      sums_{feed_.objective().zeros()} {}

const LocalSteps::Sums& LocalSteps::take(std::size_t steps, const Matrix& start,
                                         const Matrix& correction, const PerColumn& rate) {
  start_ = start;
  scaling_.to_model(start_);
  velocity_ = correction.rowwise() * -rate;
  scaling_.to_model_change(velocity_);
  gain_ = row_weight_ * rate * scaling_.scale * scaling_.scale;
  centre_gain_ = gain_ * scaling_.centre;
  centre_square_gain_ = (centre_gain_ * scaling_.centre).sum();
  centre_overlap_.setZero(start.rows());

  sums_ = {std::move(sums_.gradient.setZero())};
  for (std::size_t taken = 0; taken < steps && batch_ > 0; ++taken) {
    step(static_cast<float>(taken));
  }
  scaling_.from_model_gradient(sums_.gradient);
  sums_.gradient *= row_weight_;
  return sums_;
}

void LocalSteps::step(float taken) {
  const auto batch = feed_.next(batch_);
  ShardObjective& objective = feed_.objective();
  const SparseRows* sparse_rows = rows_for_sparse_update(objective, batch_);
  if (sparse_rows != nullptr) {
    update_weights_read_by(*sparse_rows, batch, taken);
  } else {
    update_all_weights(taken);
  }
  update_intercept(taken);

  sums_.loss += objective.add_gradients(model_, batch, sums_.gradient);
  sums_.square_derivatives += objective.derivatives().square().sum();
  sums_.rows += batch.size();

  if (sparse_rows != nullptr) {
    row_overlaps_.setZero(1, std::ssize(batch));
    kernels::add_scores(objective.rows(), batch, kernels::span_of(std::as_const(centre_gain_)),
                        kernels::span_of(row_overlaps_));
    centre_overlap_ += (objective.derivatives().rowwise() * row_overlaps_.row(0)).rowwise().sum();
  }
}

void LocalSteps::update_all_weights(float taken) {
  for (Eigen::Index output = 0; output < model_.rows(); ++output) {
    centre_overlap_[output] = kernels::descend(
        {&start_(output, 0), &velocity_(output, 0), &sums_.gradient(output, 0), gain_.data(),
         centre_gain_.data(), taken, intercept_of(sums_.gradient)[output]},
        {&model_(output, 0), static_cast<std::size_t>(model_.cols())});
  }
}

void LocalSteps::update_weights_read_by(const SparseRows& rows, std::span<const RowIndex> batch,
                                        float taken) {
  constexpr std::size_t rows_ahead = 4;
  for (Eigen::Index output = 0; output < model_.rows(); ++output) {
    const float derivative_sum = intercept_of(sums_.gradient)[output];
    for (std::size_t at = 0; at < batch.size(); ++at) {
      rows.prefetch(batch[std::min(at + rows_ahead, batch.size() - 1)]);
      rows.for_each(batch[at], [&](FeatureIndex feature, float /*value*/) {
        model_(output, feature) = start_(output, feature) + taken * velocity_(output, feature) -
                                  gain_[feature] * sums_.gradient(output, feature) +
                                  derivative_sum * centre_gain_[feature];
      });
    }
  }
}

// The intercept takes its own step, and cancels the effect of the weights' steps on the mean row.
void LocalSteps::update_intercept(float taken) {
  const float gain = intercept_of(gain_).value() + centre_square_gain_;
  intercept_of(model_) = intercept_of(start_) + taken * intercept_of(velocity_) -
                         gain * intercept_of(sums_.gradient) + centre_overlap_;
}

}  // namespace hearsay::internal
