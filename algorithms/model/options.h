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

enum class ClassWeight { none, balanced };

/// The objective: weighted mean loss + (l2 / 2) |w|^2 + l1 |w|_1, over the weights within the
/// constraint. The intercept is never penalised or constrained.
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

  std::optional<double> power{};  ///< Of the Tweedie loss.
  ClassWeight class_weight = ClassWeight::none;
  bool standardize = false;  ///< In the penalties, each weight is times its feature's deviation.
  // Cross-validation is to choose the strength. Until then, the default above is used.
  bool tunes_l2 = false;
  bool tunes_l1 = false;

  /// See LossShape::power.
  [[nodiscard]] double loss_power() const {
    constexpr double default_power = 1.5;
    const LossTraits& traits = traits_of(loss);
    return traits.has_log_link && traits.power == 0 ? power.value_or(default_power) : traits.power;
  }
  [[nodiscard]] bool is_balanced() const { return class_weight == ClassWeight::balanced; }
  [[nodiscard]] bool tunes_penalty() const { return tunes_l2 || tunes_l1; }
  [[nodiscard]] bool has_intercept() const { return intercept && has_scores(loss); }
};

}  // namespace hearsay::internal
