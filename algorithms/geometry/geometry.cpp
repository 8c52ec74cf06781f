#include "algorithms/geometry/geometry.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "algorithms/geometry/projection.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

using Flat = Eigen::ArrayXd;

Flat flat_weights(const Matrix& point) { return weights_of(point).cast<double>().reshaped(); }

void set_weights(const Flat& weights, Matrix& point) {
  weights_of(point) = weights.reshaped(point.rows(), point.cols() - 1).cast<float>();
}

/// The gradient of |x|_p^2 / 2. Its inverse is the same map for the dual exponent.
Flat link(const Flat& values, double p) {
  const double largest = values.abs().maxCoeff();
  if (largest == 0) {
    return values;
  }
  // Relative to the largest, so that no power overflows.
  const Flat sizes = values.abs() / largest;
  const Flat powers = sizes.pow(p - 1);
  return values.sign() * powers * (largest * std::pow((powers * sizes).sum(), 2 / p - 1));
}

Flat p_norm_point(const Flat& dual, double p) { return (p - 1) * link(dual, p / (p - 1)); }

/// Finds the multiplier m for which the primal point of max(dual - m, 0) sums to `radius`. That sum
/// falls as m rises.
Flat p_norm_simplex_point(const Flat& dual, double p, double radius) {
  constexpr int halvings = 40;
  const Flat below_top = dual - dual.maxCoeff();
  const auto point_at = [&](double multiplier) {
    return p_norm_point((below_top - multiplier).max(0), p);
  };
  // A point's sum is at least p - 1 times the largest entry of its dual.
  double low = -radius / (p - 1);
  double high = 0;
  for (int halving = 0; halving < halvings; ++halving) {
    const double middle = (low + high) / 2;
    (point_at(middle).sum() > radius ? low : high) = middle;
  }
  return point_at(low);
}

Flat p_norm_point_within(const Flat& dual, double p, Constraint constraint, double radius) {
  if (constraint == Constraint::simplex) {
    return p_norm_simplex_point(dual, p, radius);
  }
  Flat point = p_norm_point(dual, p);
  if (constraint == Constraint::l1_ball && point.abs().sum() > radius) {
    point = dual.sign() * p_norm_simplex_point(dual.abs(), p, radius);
  }
  return point;
}

}  // namespace

Geometry::Geometry(const ModelOptions& options, Eigen::Index outputs, const PerColumn& scale)
    : constraint_(scale.size() > 1 ? options.constraint : Constraint::none),
      radius_(options.radius.value_or(1)),
      prox_(scale.size() > 1 ? options.prox : Prox::euclidean),
      p_(p_norm_exponent(options, static_cast<double>(outputs * (scale.size() - 1)))),
      outputs_(outputs),
      scale_(scale) {}

Matrix Geometry::start() const {
  Matrix point = Matrix::Zero(outputs_, scale_.size());
  from_dual(point);
  return point;
}

void Geometry::primal_from_dual(const Matrix& dual, double step, Matrix& point) const {
  point = static_cast<float>(-step) * dual;
  from_dual(point);
}

void Geometry::descend(const Matrix& gradient, double step, Matrix& point) const {
  if (prox_ == Prox::entropy) {
    // A weight that has underflowed to zero must be able to grow again.
    weights_of(point) = weights_of(point).max(std::numeric_limits<float>::min()).log();
  } else if (prox_ == Prox::p_norm) {
    set_weights(link(flat_weights(point), p_) / (p_ - 1), point);
  }
  point -= static_cast<float>(step) * gradient;
  from_dual(point);
}

void Geometry::project(const PerColumn& prox_scale, Matrix& point) const {
  if (constraint_ == Constraint::none) {
    return;
  }
  const Flat scales = flat_weights(scale_.replicate(outputs_, 1));
  Flat weights = flat_weights(point) * scales;
  const Flat weight_prox_scale = flat_weights(prox_scale.replicate(outputs_, 1)) * scales.square();
  hearsay::internal::project(constraint_, radius_, weight_prox_scale, weights);
  set_weights((scales > 0).select(weights / scales, 0), point);
}

void Geometry::from_dual(Matrix& point) const {
  if (prox_ == Prox::entropy) {
    const Flat odds = (flat_weights(point) - weights_of(point).maxCoeff()).exp();
    set_weights(odds * (radius_ / odds.sum()), point);
  } else if (prox_ == Prox::p_norm) {
    set_weights(p_norm_point_within(flat_weights(point), p_, constraint_, radius_), point);
  } else if (constraint_ != Constraint::none) {
    project(PerColumn::Ones(point.cols()), point);
  }
}

double p_norm_exponent(const ModelOptions& options, double weights) {
  const double log_weights = std::max(2.0, std::log(weights));
  return options.p.value_or(log_weights / (log_weights - 1));
}

void check_geometry(const ModelOptions& options) {
  const Constraint set = options.constraint;
  if (set == Constraint::none && options.radius) {
    throw InputError("model.radius needs a model.constraint, because it is the radius of that set");
  }
  if (set != Constraint::none && set != Constraint::simplex && !options.radius) {
    throw InputError("model.constraint needs model.radius, to say how large the set is");
  }
  if (options.prox == Prox::entropy && set != Constraint::simplex) {
    throw InputError(
        "the entropy prox needs model.constraint = \"simplex\": entropy is defined only for "
        "weights that are not negative, and is strongly convex only while their sum is bounded");
  }
  if (options.prox == Prox::p_norm && (set == Constraint::l2_ball || set == Constraint::box)) {
    throw InputError(
        "the p-norm prox stands in for the l1 norm, so it goes with an l1-ball, a simplex or no "
        "constraint; for an l2-ball or a box, use the euclidean prox");
  }
  if (options.prox != Prox::p_norm && options.p) {
    throw InputError("model.p needs model.prox = \"p-norm\"");
  }
}

}  // namespace hearsay::internal
