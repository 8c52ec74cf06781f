#pragma once

#include "algorithms/rounds/master_method.h"

namespace hearsay {

/// The locally averaged delayed architecture (Agarwal and Duchi), pipelined on the breadth-first
/// tree from node 0. Points flow down and sums of gradients flow up, each a level a round, so
///
///     G(t) = (1/n) sum_i g_i(x(t - 2 depth_i))
///
/// without the terms whose index is below 1. Each node sends up its gradient at x(t) plus what its
/// children sent for x(t - 2).
class TreeDelayed : public MasterMethod {
 public:
  static constexpr Traits traits{"algorithm.update"};

  static Tuning tune(const NodeSetup& setup, const Schema& schema);

  TreeDelayed(const NodeSetup& setup, Dataset shard, const Schema& schema);

  Turn take_turn(Outbox<Message>& outbox);
  void on(NodeId from, Point point, Outbox<Message>& outbox);
  void on(NodeId from, Gradient gradient, Outbox<Message>& outbox);

  [[nodiscard]] Standing standing() const;
  [[nodiscard]] Findings findings() const;

 private:
  void pass_down(NodeId from, Point point, Outbox<Message>& outbox);
  void pass_up_if_complete(Outbox<Message>& outbox);

  const TreePlace& place_;
  std::uint64_t delay_;  ///< Of this node's gradients, by the time they are applied.
  Inbox points_;
  Inbox subtotals_;
  Matrix sum_;
  bool has_gradient_ = false;
  std::size_t children_heard_ = 0;
  std::uint64_t rounds_ = 0;
};

}  // namespace hearsay
