#include "algorithms/async/push_sum.h"

#include <algorithm>

namespace hearsay {
namespace {

// A node's own gradients count in proportion to its weight, so it keeps some.
constexpr double least_weight = 1.0 / 64;

}  // namespace

void Estimates::blend(const Estimates& other, double fraction) {
  dual += static_cast<float>(fraction) * (other.dual - dual);
  mean_gradient += static_cast<float>(fraction) * (other.mean_gradient - mean_gradient);
  step_sum += fraction * (other.step_sum - step_sum);
  square_sum += fraction * (other.square_sum - square_sum);
  turns += fraction * (other.turns - turns);
}

std::optional<Mass> Mass::lend() {
  if (weight < 2 * least_weight) {
    return std::nullopt;
  }
  weight /= 2;
  return *this;
}

// The lender kept as much as it lent, so swapping half of the smaller side's whole weight leaves
// both nodes at the same mean when their weights are equal.
void Mass::trade(Mass& loan) {
  const double swapped = std::min(loan.weight, weight / 2);
  const Estimates own = estimates;
  estimates.blend(loan.estimates, swapped / weight);
  loan.estimates.blend(own, swapped / loan.weight);
}

void Mass::absorb(const Mass& returned) {
  weight += returned.weight;
  estimates.blend(returned.estimates, returned.weight / weight);
}

}  // namespace hearsay
