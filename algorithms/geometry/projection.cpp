#include "algorithms/geometry/projection.h"

#include <cmath>

namespace hearsay::internal {
namespace {

/// The result is weights / (1 + m prox_scale) for one multiplier m. Its inverse norm is concave in
/// m, and linear if prox_scale is uniform, so Newton's method converges from below in a few steps.
void onto_l2_ball(double radius, const Eigen::ArrayXd& prox_scale, Eigen::ArrayXd& weights) {
  constexpr int max_steps = 100;
  double multiplier = 0;
  for (int step = 0; step < max_steps; ++step) {
    const auto damping = (1 + multiplier * prox_scale).inverse();
    const auto squares = (weights * damping).square();
    const double length = std::sqrt(squares.sum());
    if (!(length > radius * (1 + 1e-9))) {
      break;
    }
    multiplier += (length / radius - 1) * length * length / (squares * prox_scale * damping).sum();
  }
  weights /= 1 + multiplier * prox_scale;
}

/// The result is max(weights - m prox_scale, 0) for one multiplier m. Michelot's method solves for
/// m assuming that the positive weights stay positive, and repeats until that holds.
void onto_simplex(double radius, const Eigen::ArrayXd& prox_scale, Eigen::ArrayXd& weights) {
  double multiplier = (weights.sum() - radius) / prox_scale.sum();
  for (Eigen::Index count = weights.size() + 1;;) {
    const auto positive = weights > multiplier * prox_scale;
    const Eigen::Index still = positive.count();
    if (still == 0 || still >= count) {
      break;
    }
    count = still;
    multiplier =
        (positive.select(weights, 0).sum() - radius) / positive.select(prox_scale, 0).sum();
  }
  weights = (weights - multiplier * prox_scale).max(0);
}

}  // namespace

void project(Constraint constraint, double radius, const Eigen::ArrayXd& prox_scale,
             Eigen::ArrayXd& weights) {
  switch (constraint) {
    case Constraint::none:
      break;
    case Constraint::l2_ball:
      onto_l2_ball(radius, prox_scale, weights);
      break;
    case Constraint::l1_ball:
      if (Eigen::ArrayXd sizes = weights.abs(); sizes.sum() > radius) {
        onto_simplex(radius, prox_scale, sizes);
        weights = weights.sign() * sizes;
      }
      break;
    case Constraint::box:
      weights = weights.min(radius).max(-radius);
      break;
    case Constraint::simplex:
      onto_simplex(radius, prox_scale, weights);
      break;
  }
}

}  // namespace hearsay::internal
