#pragma once

#include "hearsay/methods.h"

namespace hearsay::methods::papers {

/// A method whose round is one gradient at x(t) and one exchange with the neighbours. A node sends
/// its value before it takes the gradient, so the two overlap. The answer is the mean of x(1..T).
class ExchangeMethod : public RoundMethod {
 public:
  using Message = RoundMessageVariant;

  virtual ~ExchangeMethod() = default;

  void take_turn(Outbox<Message>& outbox);
  void on(NodeId from, RoundMessage message, Outbox<Message>& outbox);
  void regroup(Outbox<Message>& outbox);
  void serialize(auto& archive) { archive(rounds_, point_, mean_); }

  [[nodiscard]] MethodState state() const {
    return state_after(rounds_, !has_gradient_, exchange_->awaited());
  }
  [[nodiscard]] Matrix answer() const { return answers_with_last() ? point_ : mean_.value(); }
  [[nodiscard]] MethodStats stats() const { return {tuning(), rounds_}; }

 protected:
  /// `first_value` is the shared value before round 1.
  ExchangeMethod(Environment& node, const Tuning& tuning, const Matrix& first_value,
                 LinkChoice links = LinkChoice::all);

 private:
  /// What the neighbours average, given x(t).
  [[nodiscard]] virtual const Matrix& shared_value(const Matrix& point) const = 0;

  /// Sets `point` to x(t+1), from the mixed value, the gradient and alpha(t).
  virtual void update(const Matrix& mixed, const Matrix& gradient, double step, Matrix& point) = 0;

  void step_if_complete(Outbox<Message>& outbox);

  Matrix point_;
  Matrix gradient_;
  RunningMean mean_;
  LinkChoice links_;
  std::optional<Exchange> exchange_;  ///< Made anew for each group.
  bool has_gradient_ = false;
  std::uint64_t rounds_ = 0;
};

}  // namespace hearsay::methods::papers
