#pragma once

#include <memory>

#include "hearsay/methods.h"

namespace hearsay::methods::papers {

/// Distributed stochastic approximation mirror descent, plain and accelerated (Nokleby and Bajwa).
/// Nodes gossip their gradients r times, h = P^r g, and each takes its own mirror step on its h.
/// The penalties make the objective composite, and enter g as subgradients.
class Samd : public RoundMethod {
 public:
  using Message = RoundMessageVariant;
  static constexpr Traits traits{
      "algorithm.answer algorithm.gossip_rounds algorithm.comm_ratio network.weights"};

  static void check(const Setup& setup);
  static Tuning tune(const Environment& node, UpdateKind update);

  void take_turn(Outbox<Message>& outbox);
  void on(NodeId from, RoundMessage message, Outbox<Message>& outbox);
  void regroup(Outbox<Message>& outbox);
  void serialize(auto& archive) { archive(updater_); }

  [[nodiscard]] MethodState state() const {
    return state_after(updater_.updates(), !is_averaging_, averaging_->awaited());
  }
  [[nodiscard]] Matrix answer() const { return updater_.answer(); }
  [[nodiscard]] MethodStats stats() const {
    return {tuning(), updater_.updates(), updater_.updates() * tuning().gossip_rounds};
  }

 protected:
  Samd(Environment& node, UpdateKind update);

 private:
  void step_if_complete(Outbox<Message>& outbox);

  Updater updater_;
  std::unique_ptr<Averaging> averaging_;
  Matrix gradient_;
  bool is_averaging_ = false;
};

/// The answer is the mean of x(1..S).
struct Dsamd : Samd {
  explicit Dsamd(Environment& node) : Samd(node, UpdateKind::mirror_descent) {}
};

/// The answer is the last aggregate point.
struct Adsamd : Samd {
  explicit Adsamd(Environment& node) : Samd(node, UpdateKind::accelerated) {}
};

}  // namespace hearsay::methods::papers
