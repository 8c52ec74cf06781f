#pragma once

#include <variant>

#include "algorithms/algorithm.h"
#include "algorithms/async/adaptive_step.h"
#include "algorithms/async/exchange_rate.h"
#include "algorithms/async/heavy_tail_scaling.h"
#include "algorithms/async/local_steps.h"
#include "algorithms/async/push_sum.h"
#include "algorithms/async/turn_plan.h"
#include "algorithms/geometry/geometry.h"
#include "algorithms/model/scaling.h"

namespace hearsay::internal {

/// Dual averaging (Duchi, Agarwal and Wainwright) in which no node waits for another.
///
/// The nodes average a dual vector z by push-sum. A step of size a on a batch's gradient g does
///
///     z += a (g - m + y),    A += a,    x = -shrink(z, l1 A) / (1 + l2 A)
///
/// where m is a running mean of this node's gradients and y, also gossiped, is the network's mean
/// of the m. Since g - m averages to zero, every node pushes towards the optimum of all the data,
/// however much its shard differs from the others and however fast it steps. The answer is a
/// running mean of x that favours late values. docs/async.md has the details.
class AsyncDualAveraging {
 public:
  struct ExchangeMessage : Mass {
    std::vector<float> max_square_gradients;  ///< See HeavyTailScaling.

    void serialize(auto& archive) { archive(estimates, weight, generation, max_square_gradients); }
  };
  struct ExchangeRequest : ExchangeMessage {};
  struct ExchangeReply : ExchangeMessage {};
  using Message = std::variant<ExchangeRequest, ExchangeReply>;
  static constexpr Traits traits{};

  /// Accepts every job.
  static void check(const NodeSetup& /*setup*/, double /*shard_rows*/) {}

  AsyncDualAveraging(const NodeSetup& setup, const Shard& shard, const Schema& schema);

  Turn take_turn(Outbox<Message>& outbox);
  void on(NodeId from, ExchangeRequest request, Outbox<Message>& outbox);
  void on(NodeId from, ExchangeReply reply, Outbox<Message>& outbox);
  void on_peer(NodeId peer, PeerNews news);
  void rejoin();
  void start_from(const Doubles& model);
  [[nodiscard]] State save() const { return {.bytes = detail::to_bytes(push_sum_)}; }
  void load(const State& state) {
    if (state.lists.empty()) {
      load_bytes(state, push_sum_);
    } else {
      ListReader::load(state.lists, push_sum_);
    }
  }

  [[nodiscard]] SchedulingHints hints() const {
    return {.default_epochs = plan_.default_epochs,
            .turn_rows = plan_.rows,
            .turns_between_messages = plan_.exchange_interval};
  }
  [[nodiscard]] static AlgorithmState state() { return {}; }
  [[nodiscard]] Matrix answer() const;
  [[nodiscard]] static AlgorithmStats stats() { return {}; }

  // For the chaos audit. Over the network, the estimated mean gradients sum to the nodes' own.
  [[nodiscard]] Estimates total_estimates() const { return push_sum_.total_estimates(); }
  [[nodiscard]] const Matrix& own_gradient() const { return push_sum_.own_gradient(); }
  [[nodiscard]] std::uint64_t generation() const { return push_sum_.generation(); }
  [[nodiscard]] bool is_catching_up() const { return catch_up_turns_left_ > 0; }

 private:
  [[nodiscard]] const Estimates& estimates() const { return push_sum_.estimates(); }
  [[nodiscard]] double distance_from_start() const;
  [[nodiscard]] PerColumn prox_scale() const;
  [[nodiscard]] double prox_weight() const;
  [[nodiscard]] bool is_euclidean() const { return setup_.model.prox == Prox::euclidean; }
  void unconstrained_primal(const PerColumn& prox_scale, Matrix& point) const;
  void primal_from_dual(const PerColumn& prox_scale, Matrix& point) const;
  [[nodiscard]] float averaging_rate() const;
  void update_correction(const PerColumn& prox_scale);
  void accumulate(const LocalSteps::Sums& sums, double step_size);
  void scale_heavy_tails(const LocalSteps::Sums& sums, double step_size);
  void decay_step_sum();
  void gossip(Outbox<Message>& outbox);

  const NodeSetup& setup_;
  TurnPlan plan_;
  std::optional<methods::StepRule> given_step_;
  Scaling scaling_;
  Geometry geometry_;
  double shard_weight_;
  LocalSteps local_steps_;
  AdaptiveStep adaptive_step_;
  HeavyTailScaling heavy_tails_;
  PushSum push_sum_;
  Matrix start_;         ///< Empty unless training began from an earlier model.
  double distance_ = 0;  ///< From the start to the answer, when this turn began.

  Random random_;
  std::vector<NodeId> partners_;
  int catch_up_turns_left_ = 0;
  NodeId last_partner_;
  ExchangeRate exchange_rate_;

  // Kept between turns to avoid reallocation.
  Matrix point_;
  Matrix correction_;
  Estimates change_;
};

}  // namespace hearsay::internal
