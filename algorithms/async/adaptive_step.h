#pragma once

#include <algorithm>
#include <cmath>

#include "algorithms/model/scaling.h"

namespace hearsay::internal {

/// A step size that needs no tuning: the distance travelled over the root of the gradients' square
/// norms (Ivgi, Hinder and Carmon's DoG), so it grows for as long as the model keeps moving away
/// from its start. Oscillation would feed that growth, so it is capped by Polyak's ratio of loss
/// to square gradient norm, which falls to the inverse curvature as soon as oscillation begins.
class AdaptiveStep {
 public:
  AdaptiveStep(const Scaling& scaling, double stride)
      : stride_(stride),
        first_distance_(scaling.score_unit),
        highest_loss_(scaling.starting_loss) {}

  /// Zero until a gradient has been seen.
  [[nodiscard]] double size(double distance, double square_sum) const {
    if (square_sum <= 0 || square_norm_ <= 0) {
      return 0;
    }
    const double by_distance = uncapped_size(distance, square_sum);
    const double by_curvature = 4 * std::min(loss_, highest_loss_) / square_norm_;
    return std::isinf(highest_loss_) ? by_distance : std::min(by_distance, by_curvature);
  }

  /// The same on every node. `square_sum` must be above zero.
  [[nodiscard]] double uncapped_size(double distance, double square_sum) const {
    return stride_ * (first_distance_ + 2 * distance) / std::sqrt(square_sum);
  }

  /// Takes the mean loss and the mean square gradient norm of a turn's steps.
  void observe(double loss, double square_norm) {
    constexpr double rate = 0.2;
    loss_ += rate * (loss - loss_);
    square_norm_ += rate * (square_norm - square_norm_);
  }

 private:
  double stride_;
  double first_distance_;
  double highest_loss_;
  double loss_ = 0;
  double square_norm_ = 0;
};

}  // namespace hearsay::internal
