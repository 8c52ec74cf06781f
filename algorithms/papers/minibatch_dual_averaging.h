#pragma once

#include <memory>

#include "hearsay/methods.h"

namespace hearsay::methods::papers {

/// Dual averaging with approximate mini-batches (Tsianos and Rabbat).
///
///     z_i(t+1) = Average_i(z(t) + g(x(t))),    x_i(t+1) = Pi(z_i(t+1), alpha(t+1))
///
/// The answer is the mean of x_i(1..T+1). Online, x_i(t) also predicts the rows that arrive while
/// round t is being averaged.
class MinibatchDualAveraging : public RoundMethod {
 public:
  using Message = RoundMessageVariant;
  static constexpr Traits traits{
      "algorithm.answer algorithm.network_error algorithm.averaging algorithm.gossip_rounds "
      "algorithm.gossip_tolerance algorithm.online "
      "algorithm.comm_ratio network.weights"};

  static void check(const Setup& setup);
  static Tuning tune(const Environment& node);

  explicit MinibatchDualAveraging(Environment& node);

  void take_turn(Outbox<Message>& outbox);
  void on(NodeId from, RoundMessage message, Outbox<Message>& outbox);
  void regroup(Outbox<Message>& outbox);
  void serialize(auto& archive) { archive(rounds_, exchanges_, dual_, point_, mean_); }

  /// Predicts rows that arrived while the last round was being averaged.
  void miss_rows(std::uint64_t count);

  [[nodiscard]] Hints hints() const;
  [[nodiscard]] MethodState state() const {
    return state_after(rounds_, !is_averaging_, averaging_->awaited());
  }
  [[nodiscard]] Matrix answer() const { return answers_with_last() ? point_ : mean_.value(); }
  [[nodiscard]] MethodStats stats() const;

 private:
  void start_averaging();
  void step_if_complete(Outbox<Message>& outbox);
  void predict_missed(std::uint64_t count);
  void count_predictions(const LossSum& scored, const Matrix& point);

  Matrix dual_;
  Matrix point_;
  Matrix last_point_;
  Matrix gradient_;
  RunningMean mean_;
  GossipPlan gossip_;
  std::unique_ptr<Averaging> averaging_;
  bool is_averaging_ = false;
  std::uint64_t rounds_ = 0;
  std::uint64_t exchanges_ = 0;
  std::uint64_t exchanges_in_group_ = 0;
  double rows_missed_ = 0;
  Predicted predicted_;
};

}  // namespace hearsay::methods::papers
