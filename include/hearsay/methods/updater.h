#pragma once

#include "hearsay/methods/environment.h"
#include "hearsay/methods/running_mean.h"

namespace hearsay::methods {

/// Turns a sequence of gradients G(t) into points, wherever the gradients come from.
///
///     dual averaging   z += G(t),  x(t+1) = Pi(z, alpha(t+1))
///     mirror descent   x(t+1) = M(x(t), G(t), alpha(t))
///     accelerated      b = (t+1) / 2,  G(t) is taken at x(t) / b + (1 - 1/b) a(t),
///                      x(t+1) = M(x(t), G(t), b alpha(t)),  a(t+1) = x(t+1) / b + (1 - 1/b) a(t)
class HEARSAY_API Updater {
 public:
  /// Which points the answer after T updates is the mean of. The accelerated answer is a(T+1).
  enum class Mean { from_first, from_second };

  Updater(UpdateKind kind, const Environment& node, StepRule step, Mean mean = Mean::from_second);

  /// Where the next gradient is to be taken.
  [[nodiscard]] const Matrix& point() const {
    return kind_ == UpdateKind::accelerated ? between_ : point_;
  }

  void apply(const Matrix& gradient);

  [[nodiscard]] std::uint64_t updates() const { return updates_; }
  [[nodiscard]] Matrix answer() const {
    if (kind_ == UpdateKind::accelerated) {
      return aggregate_;
    }
    return node_.setup().algorithm.answer == Answer::last ? point_ : mean_.value();
  }

  void serialize(auto& archive) { archive(updates_, point_, mean_, dual_, aggregate_, between_); }

 private:
  void accelerate(const Matrix& gradient, double round);

  UpdateKind kind_;
  const Environment& node_;
  StepRule step_;
  Mean mean_kind_;
  std::uint64_t updates_ = 0;
  Matrix point_;
  RunningMean mean_;
  Matrix dual_;
  Matrix aggregate_;
  Matrix between_;
};

}  // namespace hearsay::methods
