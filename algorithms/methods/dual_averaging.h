#pragma once

#include "algorithms/rounds/exchange.h"
#include "algorithms/rounds/round_method.h"
#include "algorithms/rounds/running_mean.h"

namespace hearsay {

/// Distributed dual averaging (Duchi, Agarwal and Wainwright), with the delays b and the bias
/// correction c of Tsianos and Rabbat.
///
///     z_i(t+1) = sum_j P_ij z_j(t - b_ij) + c_i g_i(x_i(t)),    x_i(t+1) = Pi(z_i(t+1), alpha(t))
///
/// The answer is the mean of x_i(1..T). A node sends z(t) before it takes g(t), so the two overlap.
class DualAveraging : public RoundMethod {
 public:
  using Message = ShareMessage;
  static constexpr Traits traits{
      "algorithm.links algorithm.failure_probability algorithm.clock_hz algorithm.reweight "
      "network.weights network.delays"};

  static void check(const NodeSetup& setup, double shard_rows);
  static Tuning tune(const NodeSetup& setup, const Schema& schema);

  DualAveraging(const NodeSetup& setup, Dataset shard, const Schema& schema);

  Turn take_turn(Outbox<Message>& outbox);
  void on(NodeId from, Share share, Outbox<Message>& outbox);

  [[nodiscard]] Standing standing() const { return standing_after(rounds_, !has_gradient_); }
  [[nodiscard]] Matrix answer() const { return problem().to_answer(mean_.value()); }
  [[nodiscard]] Findings findings() const { return {tuning(), rounds_}; }

 private:
  void step_if_complete(Outbox<Message>& outbox);

  float correction_;
  Matrix dual_;
  Matrix point_;
  Matrix gradient_;
  RunningMean mean_;
  Exchange exchange_;
  bool has_gradient_ = false;
  std::uint64_t rounds_ = 0;
};

}  // namespace hearsay
