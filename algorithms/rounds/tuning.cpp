#include "hearsay/methods/tuning.h"

#include <algorithm>

namespace hearsay::methods {

double usual_rounds_with(double gap, NodeId nodes) {
  constexpr double max_turns = 2e6;
  return std::max(Workload{}.usual_rounds, std::min({1000 / gap, 50'000.0, max_turns / nodes}));
}

StepRule gossip_theory(const Bounds& bounds, double gap) {
  return {.step = bounds.radius * std::sqrt(gap) / (4 * bounds.lipschitz)};
}

StepRule delayed_theory(const Bounds& bounds, double rows, double delay) {
  if (bounds.is_nonsmooth) {
    return {.step = bounds.radius / (bounds.lipschitz * std::sqrt(delay + 1))};
  }
  return {bounds.radius * std::sqrt(rows) / bounds.lipschitz, bounds.smoothness, delay};
}

// In the paper's terms D^2 = R^2 / 2 and Delta^2 = 4 L^2 / rows, as it is under exact averaging.
// The plain method's bound has 4 M^2 + 2 Delta^2 (Theorem 1), and the accelerated one's has
// 4 M^2 + Delta^2 (Theorem 2).
StepRule mirror_theory(const Bounds& bounds, double rows, double rounds, bool accelerated) {
  const double nonsmooth = 4 * std::pow(bounds.nonsmooth_lipschitz, 2);
  const double noise = 4 * std::pow(bounds.lipschitz, 2) / rows;
  const double cost = accelerated ? rounds * (rounds * rounds + 1) * (nonsmooth + noise)
                                  : 2 * rounds * (nonsmooth + 2 * noise);
  const double best = bounds.radius / std::sqrt(2 * cost);
  return {.step = std::min(1 / (2 * bounds.smoothness), best), .power = 0};
}

}  // namespace hearsay::methods
