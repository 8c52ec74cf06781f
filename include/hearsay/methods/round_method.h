#pragma once

#include <algorithm>

#include "hearsay/methods/environment.h"
#include "hearsay/methods/status.h"

namespace hearsay::methods {

/// A base for a method in which a turn is one batch's gradient, and the batch, the steps and the
/// last round are fixed before the first turn.
class RoundMethod {
 public:
  [[nodiscard]] Hints hints() const {
    return {.in_rounds = true, .turn_rows = setup().rows_in_batch(tuning_.batch)};
  }

 protected:
  RoundMethod(Environment& node, const Tuning& tuning)
      : node_(node), tuning_(tuning), last_round_(node.last_round(tuning)) {}

  [[nodiscard]] Environment& node() const { return node_; }
  [[nodiscard]] const Setup& setup() const { return node_.setup(); }
  [[nodiscard]] const Group& group() const { return node_.group(); }
  [[nodiscard]] const Tuning& tuning() const { return tuning_; }
  [[nodiscard]] std::uint64_t last_round() const { return last_round_; }

  /// alpha(t)
  [[nodiscard]] double step(std::uint64_t round) const {
    return tuning_.step.at(static_cast<double>(round));
  }

  LossSum take_gradient(const Matrix& point, Matrix& gradient) {
    return node_.take_gradient(point, tuning_.batch, gradient);
  }

  [[nodiscard]] bool answers_with_last() const { return setup().algorithm.answer == Answer::last; }

  /// What MethodStats::dual should be.
  [[nodiscard]] Matrix reported(const Matrix& dual) const {
    return setup().algorithm.network_error ? dual : Matrix();
  }

  /// Done once `rounds` is the last, and until then ready or waiting.
  [[nodiscard]] MethodState state_after(std::uint64_t rounds, bool is_ready,
                                        std::optional<NodeId> awaited = {}) const {
    const Activity activity = is_ready ? Activity::ready : Activity::waiting;
    return {rounds >= last_round_ ? Activity::done : activity,
            std::min(1.0, static_cast<double>(rounds) / static_cast<double>(last_round_)), awaited};
  }

 private:
  Environment& node_;
  Tuning tuning_;
  std::uint64_t last_round_;
};

}  // namespace hearsay::methods
