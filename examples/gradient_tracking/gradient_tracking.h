#pragma once

#include <hearsay/methods.h>

namespace example {
using namespace hearsay::methods;

/// Gradient tracking (DIGing, by Nedic, Olshevsky and Shi). Each y tracks the mean of the nodes'
/// gradients, so a constant step converges linearly to the exact optimum.
///
///     x(t+1) = P x(t) - rate y(t),    y(t+1) = P y(t) + g(x(t+1)) - g(x(t))
class GradientTracking : public RoundMethod {
 public:
  using Message = std::variant<RoundMessage>;
  using Outbox = hearsay::Outbox<Message>;

  static std::vector<Key> keys() { return {{"algorithm.rate", 0.2, 1e-9, 1e9}}; }

  explicit GradientTracking(Environment& node)
      : RoundMethod(node, node.choose_budget({.batch = full_batch})), x_(node.start()) {
    restart_tracking();
  }

  void take_turn(Outbox& outbox) {
    Matrix gradient = node().full_gradient(x_);
    y_ += gradient - gradient_;
    gradient_ = std::move(gradient);
    exchange_->begin(stacked(), outbox);
    is_mixing_ = true;
    step_if_complete();
  }

  void on(hearsay::NodeId from, RoundMessage message, Outbox& /*outbox*/) {
    exchange_->receive(from, std::move(message));
    step_if_complete();
  }

  /// After a loss or a restart, every node has the same x, and tracks the new group's gradients.
  void regroup(Outbox& /*outbox*/) { restart_tracking(); }
  void serialize(auto& archive) { archive(rounds_, x_); }

  MethodState state() const { return state_after(rounds_, !is_mixing_, exchange_->awaited()); }
  Matrix answer() const { return x_; }
  MethodStats stats() const {
    return {.tuning = tuning(), .rounds = rounds_, .metrics = {{"tracker", y_.matrix().norm()}}};
  }

 private:
  Matrix stacked() const { return (Matrix(2 * x_.rows(), x_.cols()) << x_, y_).finished(); }

  void restart_tracking() {
    y_ = gradient_ = node().zeros();
    exchange_.emplace(node(), stacked());
    is_mixing_ = false;
  }

  void step_if_complete() {
    if (is_mixing_ && exchange_->gather()) {
      x_ = exchange_->mixed().topRows(x_.rows()) - rate_ * y_;
      y_ = exchange_->mixed().bottomRows(y_.rows());
      is_mixing_ = false;
      ++rounds_;
    }
  }

  float rate_ = static_cast<float>(setup().key<double>("algorithm.rate"));
  Matrix x_;
  Matrix y_;
  Matrix gradient_;
  std::optional<Exchange> exchange_;
  bool is_mixing_ = false;
  std::uint64_t rounds_ = 0;
};

}  // namespace example
