#pragma once

#include <map>

#include "algorithms/papers/master_method.h"

namespace hearsay::methods::papers {

/// The locally averaged delayed architecture (Agarwal and Duchi), pipelined on the breadth-first
/// tree from node 0. Points flow down and sums of gradients flow up, each a level a round, so
///
///     G(t) = (1/n) sum_i g_i(x(t - 2 depth_i))
///
/// without the terms whose index is below 1. Each node sends up its gradient at x(t) plus what its
/// children sent for x(t - 2).
class TreeDelayed : public MasterMethod {
 public:
  static constexpr Traits traits{"algorithm.answer algorithm.update"};

  static Tuning tune(const Environment& node);

  explicit TreeDelayed(Environment& node);

  void take_turn(Outbox<Message>& outbox);
  void on(NodeId from, Point point, Outbox<Message>& outbox);
  void on(NodeId from, Gradient gradient, Outbox<Message>& outbox);
  void regroup(Outbox<Message>& outbox);

  [[nodiscard]] MethodState state() const;
  [[nodiscard]] MethodStats stats() const;

 private:
  /// What is under way in one group's tree.
  struct Pipeline {
    Pipeline(const Group& group, Point first);

    std::uint64_t delay;  ///< Of this node's gradients, by the time they are applied.
    std::uint64_t first_round;
    std::uint64_t round;  ///< That this node is working on.
    Inbox points;
    Inbox subtotals;
    bool has_gradient = false;
    std::size_t children_summed = 0;
  };

  void pass_down(NodeId from, Point point, Outbox<Message>& outbox);
  void pass_up_if_complete(Outbox<Message>& outbox);

  Pipeline pipeline_;
  Matrix sum_;
  std::map<std::uint64_t, std::uint64_t> gradients_by_delay_;
};

}  // namespace hearsay::methods::papers
