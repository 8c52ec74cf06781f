#pragma once

#include <cmath>

namespace hearsay::internal {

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

}  // namespace hearsay::internal
