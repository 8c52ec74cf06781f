#include "algorithms/solve/local_problem.h"

#include <algorithm>
#include <cmath>

namespace hearsay::internal {

LocalProblem::LocalProblem(const NodeSetup& setup, const Shard& shard, const Schema& schema,
                           double shard_weight)
    : scaling_(scaling_for(setup, schema)),
      geometry_(setup.model, scaling_.origin.size(), scaling_.scale),
      shard_weight_(shard_weight),
      online_(setup.algorithm.online),
      feed_(feed_for(setup, shard, schema, scaling_)) {}

Turn LocalProblem::take_gradient(const Matrix& point, std::size_t batch, Matrix& gradient) {
  set_model_from(point);
  gradient.setZero(point.rows(), point.cols());
  // Online, the rows must come in an order that can be replayed to work out the regret.
  const auto rows = online_ ? feed_.next_in_sequence(feed_.batch_size(batch)) : feed_.next(batch);
  const double loss = rows.empty() ? 0 : feed_.objective().add_gradients(model_, rows, gradient);
  if (!std::isfinite(loss)) {
    throw Divergence("the loss is no longer finite");
  }
  scaling_.from_model_gradient(gradient);
  gradient *= static_cast<float>(shard_weight_ / std::max(1.0, static_cast<double>(rows.size())));
  scaling_.add_penalty_gradient(point, gradient);
  return {rows.size(), 1, loss};
}

Turn LocalProblem::predict(const Matrix& point, std::size_t rows) {
  constexpr std::size_t max_batch_rows = 1024;
  set_model_from(point);
  Turn sums;
  for (std::size_t left = rows; left > 0 && feed_.batch_size(1) > 0;
       left -= std::min(left, max_batch_rows)) {
    const auto batch = feed_.next_in_sequence(std::min(left, max_batch_rows));
    sums.loss_sum += feed_.objective().sum_losses(model_, batch);
    sums.rows += batch.size();
  }
  return sums;
}

double LocalProblem::penalty_at(const Matrix& point) const {
  const Matrix sizes = point.abs();
  return (sizes * ((sizes / 2).rowwise() * scaling_.l2) + sizes.rowwise() * scaling_.l1)
      .cast<double>()
      .sum();
}

void LocalProblem::set_model_from(const Matrix& point) {
  model_ = point;
  scaling_.to_model(model_);
}

}  // namespace hearsay::internal
