#pragma once

#include <set>
#include <variant>

#include "algorithms/papers/dual_averaging.h"

namespace hearsay::methods::papers {

/// Dual averaging with totally asynchronous gossip (Duchi, Agarwal and Wainwright, section VII-B).
/// At each tick t of its own Poisson clock a node does
///
///     z += g(x),    x = Pi(z, alpha(t))
///
/// and averages z with a random neighbour, without waiting. The neighbour moves halfway and replies
/// with its change, which this node subtracts. So the sum of the z is conserved in any
/// interleaving.
class ClockedDualAveraging : public RoundMethod {
 public:
  struct ExchangeRequest : RoundMessage {};
  struct ExchangeReply : RoundMessage {};
  using Message = std::variant<ExchangeRequest, ExchangeReply>;
  static constexpr Traits traits = DualAveraging::traits;

  static void check(const Setup& setup) { DualAveraging::check(setup); }

  explicit ClockedDualAveraging(Environment& node);

  void take_turn(Outbox<Message>& outbox);
  void on(NodeId from, ExchangeRequest request, Outbox<Message>& outbox);
  void on(NodeId from, const ExchangeReply& reply, Outbox<Message>& outbox);
  void on_peer(NodeId peer, PeerNews news, Outbox<Message>& outbox);
  void on_resume(Outbox<Message>& outbox);
  void rejoin() { is_catching_up_ = true; }
  void serialize(auto& archive) { archive(ticks_, dual_, mean_); }

  [[nodiscard]] Hints hints() const;
  [[nodiscard]] Matrix answer() const { return answers_with_last() ? point_ : mean_.value(); }
  [[nodiscard]] MethodStats stats() const {
    return {.tuning = tuning(), .rounds = ticks_, .dual = reported(dual_)};
  }

 private:
  double default_epochs_;
  Matrix dual_;
  Matrix point_;
  Matrix gradient_;
  RunningMean mean_;
  std::set<NodeId> awaiting_reply_;
  bool is_catching_up_ = false;
  std::uint64_t ticks_ = 0;
};

}  // namespace hearsay::methods::papers
