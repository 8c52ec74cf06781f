#pragma once

#include <optional>

#include "data/schema.h"

namespace hearsay {

enum class Loss { logistic, squared, absolute, hinge, distance };
enum class Constraint { none, l2_ball, l1_ball, box, simplex };
enum class Prox { euclidean, entropy, p_norm };

constexpr Task task_of(Loss loss) {
  return loss == Loss::logistic || loss == Loss::hinge ? Task::classification : Task::regression;
}

constexpr bool has_corners(Loss loss) { return loss == Loss::hinge || loss == Loss::absolute; }

/// The objective: mean loss + (l2 / 2) |w|^2 + l1 |w|_1, over the weights within the constraint.
/// The intercept is never penalised or constrained.
struct ModelOptions {
  Loss loss = Loss::logistic;
  double l2 = 1e-4;
  double l1 = 0;
  bool intercept = true;
  Constraint constraint = Constraint::none;
  std::optional<double> radius;  ///< A simplex's weights sum to this, or to 1.
  Prox prox = Prox::euclidean;
  std::optional<double> p;  ///< Of the p-norm prox.

  /// The distance loss has no scores for an intercept to shift.
  [[nodiscard]] bool has_intercept() const { return intercept && loss != Loss::distance; }
};

}  // namespace hearsay
