#pragma once

#include <vector>

#include "algorithms/model/matrix.h"
#include "algorithms/model/options.h"
#include "data/schema.h"

namespace hearsay::internal {

/// A feature whose scale is set by a few values far larger than the rest.
struct HeavyTail {
  Eigen::Index column = 0;
  float max_factor = 1;  ///< How many times longer its steps could be without those outliers.
};

/// A change of coordinates in which one step size suits every feature. A point x stands for the
/// model that scores a row a as  origin + sum_j x_j scale_j (a_j - centre_j),  where the intercept
/// is a feature that is always 1. The objective is left as it is.
struct Scaling {
  PerColumn scale;  ///< Zero pins a column's weight at zero.
  PerColumn centre;
  PerOutput origin;  ///< The intercept that training starts from.

  /// Implicit centring loses most of a float's digits when a feature's mean is far larger than its
  /// spread, as with a date. Such a mean is subtracted from the rows themselves, and "the model"
  /// below then means the model of the shifted rows. There is one shift for each feature.
  std::vector<float> shifts;

  /// The l2 and l1 strengths in these coordinates.
  PerColumn l2;
  PerColumn l1;

  std::vector<HeavyTail> heavy_tails;

  double row_square_norm = 0;  ///< The mean over the rows, in these coordinates.
  double score_unit = 1;       ///< The natural scale of a score: 1, or the labels' spread.
  /// Roughly the mean loss at x = 0. Infinite if the loss has no known lower bound.
  double starting_loss = 1;

  /// Centres and scales each feature, and starts from the best constant prediction.
  static Scaling standardising(const Schema& schema, const ModelOptions& options);

  /// Changes nothing, for when the user's step size refers to the raw features.
  static Scaling identity(const Schema& schema, const ModelOptions& options);

  /// Turns a movement of x into the movement of the model that it stands for.
  void to_model_change(Matrix& change) const;

  /// Turns a point x into the model that it stands for.
  void to_model(Matrix& point) const;

  /// The model of the raw rows that a point stands for. Throws Divergence if it is not finite.
  [[nodiscard]] Matrix to_answer(Matrix point) const;

  /// The inverse of to_answer(). A pinned column gets zero.
  [[nodiscard]] Matrix from_answer(const Doubles& model) const;

  /// Adds a subgradient of the penalties at x.
  void add_penalty_gradient(const Matrix& point, Matrix& gradient) const;

  /// Turns a gradient in the model into the gradient in x.
  void from_model_gradient(Matrix& gradient) const;
};

}  // namespace hearsay::internal
