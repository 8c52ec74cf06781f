#pragma once

#include <memory>
#include <optional>

#include "algorithms/model/loss_traits.h"

namespace hearsay {
struct Objective;
}

namespace hearsay::internal {

enum class Constraint { none, l2_ball, l1_ball, box, simplex };
enum class Prox { euclidean, entropy, p_norm };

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

  /// The custom loss; not a job key. Each node has one row for it, whose label is the node's id.
  std::shared_ptr<const hearsay::Objective> custom;

  [[nodiscard]] bool has_intercept() const { return intercept && has_scores(loss); }
};

}  // namespace hearsay::internal
