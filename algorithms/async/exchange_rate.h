#pragma once

#include <algorithm>
#include <map>
#include <optional>

#include "algorithms/async/constants.h"
#include "algorithms/graph/graph.h"

namespace hearsay::internal {

/// Decides when to begin an exchange and how fast to track the gradient, from the round-trip time
/// of exchanges. All times are counted in turns.
class ExchangeRate {
 public:
  explicit ExchangeRate(int exchange_interval) : interval_(exchange_interval) {}

  void count_turn() { ++turns_; }

  /// True once the interval has passed, and the last request was answered or has timed out.
  [[nodiscard]] bool is_request_due(bool last_is_unanswered) const {
    return turns_ - last_sent_at_ >=
           std::max(interval_, last_is_unanswered ? async::reply_timeout_turns : 1);
  }

  void note_request(NodeId peer) { sent_at_[peer] = last_sent_at_ = turns_; }

  void note_reply(NodeId peer) {
    const double took = turns_ - sent_at_[peer];
    // Each sample is capped, so that one slow or stalled neighbour cannot dominate the estimate.
    const double known = round_trip_.value_or(took);
    round_trip_ = known + (std::min(took, 2 * known + 1) - known) / 4;
  }

  /// The fraction by which m, this node's mean gradient, moves towards a turn's gradient. If m
  /// changed faster than gossip can update y, the network's mean, the correction would be stale.
  [[nodiscard]] float tracking_rate() const {
    return round_trip_ ? static_cast<float>(
                             std::min(async::max_tracking_per_exchange / interval_,
                                      async::max_tracking_per_round_trip / (*round_trip_ + 1)))
                       : 0;
  }

 private:
  double interval_;
  double turns_ = 0;
  double last_sent_at_ = 0;
  std::map<NodeId, double> sent_at_;
  std::optional<double> round_trip_;
};

}  // namespace hearsay::internal
