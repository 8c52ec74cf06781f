#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>

#include "hearsay/basics.h"
#include "hearsay/error.h"

// What a method needs in order to choose its batch, its rounds and its step size.

namespace hearsay::methods {

/// The step size rule of all the published methods. A power of 0 makes it constant.
struct StepRule {
  double step = 1;
  double smoothness = 0;
  double offset = 0;
  double power = 0.5;

  /// alpha(t), for rounds counted from 1.
  [[nodiscard]] double at(double round) const {
    return 1 / (smoothness + std::pow(round + offset, power) / step);
  }

  void serialize(auto& archive) { archive(step, smoothness, offset, power); }
};

/// The values that a method runs with, whether the job gave them or not. The same on every node.
struct Tuning {
  std::uint64_t batch = 1;
  std::uint64_t rounds = 1;  ///< The budget. If only time is limited, the usual number.
  StepRule step;
  std::uint64_t gossip_rounds = 0;  ///< Per round. With adaptive gossip, the maximum.

  void serialize(auto& archive) { archive(batch, rounds, step, gossip_rounds); }
};

/// How a method uses rows.
struct Workload {
  bool one_node_a_round = false;       ///< Otherwise every node takes a batch in each round.
  std::optional<std::size_t> batch{};  ///< Set if the method chooses its own batch size.
  double arrivals_per_row = 1;  ///< Above 1 if rows are discarded; those use up the budget too.
  double usual_rounds = 2000;   ///< Enough to converge. For each node, if they take turns.
  std::optional<double> comm_ratio{};  ///< If it makes this many exchanges for each row.
};

/// For nodes that step on their own gradients, whose error falls as 1 / sqrt(gap * rounds).
HEARSAY_API double usual_rounds_with(double gap, NodeId nodes);

/// The constants that the papers assume known, bounded from the schema, on the raw features and in
/// the norm that goes with the prox.
struct Bounds {
  double radius = 1;      ///< R: psi(x*) is at most R^2 / 2.
  double lipschitz = 1;   ///< L: no row's gradient is longer, nor is its noise.
  double smoothness = 1;  ///< K: no gradient changes faster. L / R for a nonsmooth loss.
  bool is_nonsmooth = false;
  /// M: no subgradient of the nonsmooth part is longer. That part is the l1 penalty, or else all.
  double nonsmooth_lipschitz = 0;
};

/// What makes a method's updates less than exact gradient steps.
struct NoiseModel {
  double rows = 1;       ///< The rows in each update's gradient.
  double lag = 1;        ///< How many updates are made before a gradient reflects the first.
  double imbalance = 0;  ///< 1 / the spectral gap, if nodes step on their own gradients unmixed.
  double dilution = 1;   ///< The part of the mean gradient that reaches the nodes' state.
  bool accelerated = false;
};

using Theory = std::function<StepRule(const Bounds&)>;

/// R sqrt(gap) / (4 L sqrt t): Duchi, Agarwal and Wainwright, Theorems 2 and 3.
HEARSAY_API StepRule gossip_theory(const Bounds& bounds, double gap);

/// 1 / (K + sigma sqrt(t + delay) / R), with sigma = L / sqrt(rows): Agarwal and Duchi, section 3.
/// For a nonsmooth loss, their equation 11: R / (L sqrt((delay + 1) t)).
HEARSAY_API StepRule delayed_theory(const Bounds& bounds, double rows, double delay);

/// The constant that minimises the bound after these rounds: Nokleby and Bajwa, appendix.
HEARSAY_API StepRule mirror_theory(const Bounds& bounds, double rows, double rounds,
                                   bool accelerated);

}  // namespace hearsay::methods
