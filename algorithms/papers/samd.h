#pragma once

#include <memory>

#include "algorithms/rounds/averaging.h"
#include "algorithms/rounds/round_method.h"
#include "algorithms/rounds/updater.h"

namespace hearsay::internal {

/// Distributed stochastic approximation mirror descent, plain and accelerated (Nokleby and Bajwa).
/// Nodes gossip their gradients r times, h = P^r g, and each takes its own mirror step on its h.
/// The penalties make the objective composite, and enter g as subgradients.
class Samd : public RoundMethod {
 public:
  using Message = RoundMessageVariant;
  static constexpr Traits traits{"algorithm.gossip_rounds algorithm.comm_ratio network.weights"};

  static void check(const NodeSetup& setup, double shard_rows);
  static Tuning tune(const NodeSetup& setup, const Schema& schema, UpdateKind update);

  Turn take_turn(Outbox<Message>& outbox);
  void on(NodeId from, RoundMessage message, Outbox<Message>& outbox);
  void regroup(Group group);
  void persist(StateKeeper& keep) { keep(updater_); }

  [[nodiscard]] AlgorithmState state() const {
    return state_after(updater_.updates(), !is_averaging_);
  }
  [[nodiscard]] Matrix answer() const { return problem().to_answer(updater_.answer()); }
  [[nodiscard]] AlgorithmStats stats() const {
    return {tuning(), updater_.updates(), updater_.updates() * tuning().gossip_rounds};
  }

 protected:
  Samd(const NodeSetup& setup, const Shard& shard, const Schema& schema, UpdateKind update);

 private:
  void step_if_complete(Outbox<Message>& outbox);

  Updater updater_;
  std::unique_ptr<Averaging> averaging_;
  Matrix gradient_;
  bool is_averaging_ = false;
};

/// The answer is the mean of x(1..S).
struct Dsamd : Samd {
  Dsamd(const NodeSetup& setup, const Shard& shard, const Schema& schema)
      : Samd(setup, shard, schema, UpdateKind::mirror_descent) {}
};

/// The answer is the last aggregate point.
struct Adsamd : Samd {
  Adsamd(const NodeSetup& setup, const Shard& shard, const Schema& schema)
      : Samd(setup, shard, schema, UpdateKind::accelerated) {}
};

}  // namespace hearsay::internal
