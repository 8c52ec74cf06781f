#pragma once

#include "algorithms/rounds/exchange.h"
#include "algorithms/rounds/round_method.h"
#include "algorithms/rounds/running_mean.h"

namespace hearsay {

/// Distributed projected gradient descent, the baseline of Duchi, Agarwal and Wainwright.
///
///     x_i(t+1) = project(sum_j P_ij x_j(t) - alpha(t) g_i(x_i(t)))
///
/// The answer is the mean of x_i(1..T). When 1 / rho batches arrive during each exchange, the naive
/// form learns from one of them and the mini-batched form from all (Nokleby and Bajwa).
class Dgd : public RoundMethod {
 public:
  using Message = ShareMessage;
  static constexpr Traits traits{"algorithm.form algorithm.comm_ratio network.weights"};

  static void check(const NodeSetup& setup, double shard_rows);
  static Tuning tune(const NodeSetup& setup, const Schema& schema);

  Dgd(const NodeSetup& setup, Dataset shard, const Schema& schema);

  Turn take_turn(Outbox<Message>& outbox);
  void on(NodeId from, Share share, Outbox<Message>& outbox);

  [[nodiscard]] Plan plan() const;
  [[nodiscard]] Standing standing() const { return standing_after(rounds_, !has_gradient_); }
  [[nodiscard]] Matrix answer() const { return problem().to_answer(mean_.value()); }
  [[nodiscard]] Findings findings() const { return {tuning(), rounds_}; }

 private:
  void step_if_complete(Outbox<Message>& outbox);

  Matrix point_;
  Matrix gradient_;
  RunningMean mean_;
  Exchange exchange_;
  bool has_gradient_ = false;
  std::uint64_t rounds_ = 0;
};

}  // namespace hearsay
