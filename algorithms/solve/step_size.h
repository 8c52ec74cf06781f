#pragma once

#include <functional>

#include "algorithms/node_setup.h"
#include "algorithms/solve/bounds.h"
#include "algorithms/step_rule.h"

// Where a method's step size comes from: the job, its paper's theory, or the data.
namespace hearsay::internal {

/// What makes a method's updates less than exact gradient steps.
struct NoiseModel {
  double rows = 1;       ///< The rows in each update's gradient.
  double lag = 1;        ///< How many updates are made before a gradient reflects the first.
  double imbalance = 0;  ///< 1 / the spectral gap, if nodes step on their own gradients unmixed.
  double dilution = 1;   ///< The part of the mean gradient that reaches the nodes' state.
  bool accelerated = false;
};

using Theory = std::function<StepRule(const Bounds&)>;

/// The rule that the job gives as numbers, or `theory` if the job asks for it. Otherwise a default
/// for this noise model, on standardised features. `schedule` is the method's default, for a step
/// given as numbers.
StepRule choose_step(const NodeSetup& setup, const Schema& schema, const NoiseModel& noise_model,
                     const Theory& theory, Schedule schedule = Schedule::sqrt);

/// R sqrt(gap) / (4 L sqrt t): Duchi, Agarwal and Wainwright, Theorems 2 and 3.
StepRule gossip_theory(const Bounds& bounds, double gap);

/// 1 / (K + sigma sqrt(t + delay) / R), with sigma = L / sqrt(rows): Agarwal and Duchi, section 3.
/// For a nonsmooth loss, their equation 11: R / (L sqrt((delay + 1) t)).
StepRule delayed_theory(const Bounds& bounds, double rows, double delay);

/// The constant that minimises the bound after these rounds: Nokleby and Bajwa, appendix.
StepRule mirror_theory(const Bounds& bounds, double rows, double rounds, bool accelerated);

}  // namespace hearsay::internal
