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
// A nonsmooth loss adds 4 M^2, with M = L, which no batch makes smaller.
StepRule mirror_theory(const Bounds& bounds, double rows, double rounds, bool accelerated) {
  const double variance = 1 / rows + (bounds.is_nonsmooth ? 0.5 : 0);
  const double base_step = bounds.radius / (bounds.lipschitz * std::sqrt(8 * variance));
  const double best = accelerated ? base_step / std::sqrt(rounds * (rounds * rounds + 1))
                                  : base_step / (2 * std::sqrt(rounds));
  return {.step = std::min(1 / (2 * bounds.smoothness), best), .power = 0};
}

}  // namespace hearsay::methods
