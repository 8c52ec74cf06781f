#pragma once

#include <memory>

#include "algorithms/rounds/averaging.h"
#include "algorithms/rounds/round_method.h"
#include "algorithms/rounds/running_mean.h"

namespace hearsay::internal {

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
      "algorithm.averaging algorithm.gossip_rounds algorithm.gossip_tolerance algorithm.online "
      "algorithm.comm_ratio network.weights"};

  static void check(const NodeSetup& setup, double shard_rows);
  static Tuning tune(const NodeSetup& setup, const Schema& schema);

  MinibatchDualAveraging(const NodeSetup& setup, const Shard& shard, const Schema& schema);

  Turn take_turn(Outbox<Message>& outbox);
  void on(NodeId from, RoundMessage message, Outbox<Message>& outbox);
  void regroup(Group group);
  void persist(StateKeeper& keep) { keep(rounds_, exchanges_, dual_, point_, mean_); }

  /// Predicts rows that arrived while the last round was being averaged.
  void miss_rows(std::uint64_t count);

  [[nodiscard]] SchedulingHints hints() const;
  [[nodiscard]] AlgorithmState state() const { return state_after(rounds_, !is_averaging_); }
  [[nodiscard]] Matrix answer() const { return problem().to_answer(mean_.value()); }
  [[nodiscard]] AlgorithmStats stats() const;

 private:
  void start_averaging();
  void step_if_complete(Outbox<Message>& outbox);
  void predict_missed(std::uint64_t count);
  void count_predictions(const Turn& turn, const Matrix& point);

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

}  // namespace hearsay::internal
