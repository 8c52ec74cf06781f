#pragma once

#include <algorithm>
#include <cmath>

#include "algorithms/async/constants.h"
#include "algorithms/model/scaling.h"

namespace hearsay::internal {

/// A step size that needs no tuning: the distance from the start, divided by the root of the sum of
/// squared gradient norms (Ivgi, Hinder and Carmon's DoG). It grows while the model keeps moving
/// away from its start. Oscillation would add to that growth, so the step is capped by Polyak's
/// ratio of loss to squared gradient norm, which falls to the inverse curvature once oscillation
/// begins.
class AdaptiveStep {
 public:
  AdaptiveStep(const Scaling& scaling, double step_multiplier)
      : step_multiplier_(step_multiplier),
        initial_distance_(scaling.score_unit),
        max_loss_(scaling.starting_loss) {}

  /// Zero until a gradient has been seen.
  [[nodiscard]] double size(double distance, double square_sum) const {
    if (square_sum <= 0 || square_norm_ <= 0) {
      return 0;
    }
    const double by_distance = uncapped_size(distance, square_sum);
    const double by_curvature = async::polyak_multiple * std::min(loss_, max_loss_) / square_norm_;
    return std::isinf(max_loss_) ? by_distance : std::min(by_distance, by_curvature);
  }

  /// Uses only gossiped values, so the nodes agree on it. `square_sum` must be above zero.
  [[nodiscard]] double uncapped_size(double distance, double square_sum) const {
    return step_multiplier_ * (initial_distance_ + async::distance_weight * distance) /
           std::sqrt(square_sum);
  }

  /// Takes the mean loss and the mean square gradient norm of a turn's steps.
  void observe(double loss, double square_norm) {
    loss_ += async::observation_rate * (loss - loss_);
    square_norm_ += async::observation_rate * (square_norm - square_norm_);
  }

 private:
  double step_multiplier_;
  double initial_distance_;
  double max_loss_;
  double loss_ = 0;
  double square_norm_ = 0;
};

}  // namespace hearsay::internal
