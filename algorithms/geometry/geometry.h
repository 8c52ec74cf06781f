#pragma once

#include "algorithms/model/matrix.h"
#include "algorithms/model/options.h"

namespace hearsay::internal {

/// The constraint set and the prox function psi, with the two maps that the papers are written in.
///
///     euclidean  |x|^2 / 2        entropy  sum x log x        p-norm  |x|_p^2 / (2 (p - 1))
///
/// All of a model's weights count as one vector. The intercept is always free and Euclidean.
class Geometry {
 public:
  /// A point's weights are `scale` times its columns: that is what the constraint applies to. Only
  /// the Euclidean prox takes a scale other than 1.
  Geometry(const ModelOptions& options, Eigen::Index outputs, const PerColumn& scale);

  /// argmin psi, where every method starts.
  [[nodiscard]] Matrix start() const;

  /// point = argmin <dual, x> + psi(x) / step
  void primal_from_dual(const Matrix& dual, double step, Matrix& point) const;

  /// point = argmin <gradient, x> + D(x, point) / step, where D is psi's Bregman divergence.
  void descend(const Matrix& gradient, double step, Matrix& point) const;

  /// The nearest point of the set, where moving column j by d costs d^2 / prox_scale_j.
  void project(const PerColumn& prox_scale, Matrix& point) const;

 private:
  /// Replaces t with argmax <t, x> - psi(x) over the set.
  void from_dual(Matrix& point) const;

  Constraint constraint_;
  double radius_;
  Prox prox_;
  double p_;
  Eigen::Index outputs_;
  PerColumn scale_;
};

/// The p of the p-norm prox: the one given, or log d / (log d - 1) for d weights, at most 2.
double p_norm_exponent(const ModelOptions& options, double weights);

/// Throws InputError, with the reason, for a constraint, radius and prox that do not go together.
void check_geometry(const ModelOptions& options);

}  // namespace hearsay::internal
