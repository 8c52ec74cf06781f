#pragma once

#include <algorithm>
#include <limits>
#include <map>
#include <vector>

#include "actors/links/links.h"
#include "actors/protocol/budget.h"

namespace hearsay::internal {

/// Limits how far a node runs ahead of its neighbours, with two rules.
///
/// **Throttling.** Staleness is the number of turns since the last message from any neighbour. The
/// operating system may run one node for hundreds of turns while its neighbours wait for a core,
/// and those turns would be wasted, so a node pauses when it reaches the bound. A message from any
/// neighbour ends the pause, so a node never waits for one in particular. The bound grows with each
/// pause, so a node that is cut off, or whose links are slow, soon runs at full speed. Under a
/// budget of work, speed is no gain if the turns are spent before the models have mixed, so only
/// pauses that time out raise the bound beyond a small fraction of the budget.
///
/// **Waiting for a stalled neighbour.** A busy machine can hold a process for a tenth of a second,
/// in which the other nodes could spend a short job's whole budget without that node's rows. A
/// neighbour has stalled if it is connected but has taken no step while this node spent an eighth
/// of its own share. A neighbour that is merely slow steps far more often than that.
class StalenessBound {
 public:
  /// A pause for throttling times out after this long.
  static constexpr Time throttle_timeout{0.01};
  /// Stalled neighbours are waited for only until this time on the job's clock, which limits the
  /// cost of a node that never wakes.
  static constexpr Time stall_wait_ends_at{1};

  /// `turns` is each node's share of the budget. The turns that the algorithm takes between two of
  /// its messages count as one unit of staleness.
  void set_budget(double turns, int turns_between_messages) {
    staleness_per_turn_ = 1.0 / turns_between_messages;
    budget_cap_ = turns * staleness_per_turn_ / min_messages_per_budget;
    stall_turns_ = std::max(turns / 8, min_stall_intervals * turns_between_messages);
  }

  void count_turn() {
    staleness_ += staleness_per_turn_;
    ++turns_;
  }

  [[nodiscard]] bool must_throttle() const { return staleness_ >= max_staleness_; }

  /// Call for each message from a neighbour's algorithm.
  void on_message() {
    max_staleness_ = must_throttle()
                         ? std::max(max_staleness_, std::min(1.2 * max_staleness_, budget_cap_))
                         : std::max(min_bound, 0.95 * max_staleness_);
    staleness_ = 0;
  }

  void on_throttle_timeout() { max_staleness_ *= must_throttle() ? 2 : 1; }

  /// Returns the throttle to its tightest setting. The record of stalled neighbours is kept.
  void reset_throttle() {
    staleness_ = 0;
    max_staleness_ = min_bound;
  }

  /// Records each neighbour's progress, and returns whether any has stalled.
  bool check_for_stall(const std::vector<Link>& links, const Budget& budget) {
    bool has_stalled = false;
    for (const Link& link : links) {
      Progress& last = last_progress_[link.peer];
      const auto steps = budget.steps_of(link.peer);
      if (steps != last.steps || link.state() != PeerState::linked) {
        last = {steps.value_or(0), turns_};
      }
      has_stalled = has_stalled || turns_ - last.at_turn >= stall_turns_;
    }
    return has_stalled;
  }

 private:
  static constexpr double min_bound = 4;
  static constexpr double min_messages_per_budget = 200;
  static constexpr double min_stall_intervals = 32;

  /// A neighbour's step count, and this node's turn count when it last changed.
  struct Progress {
    std::uint64_t steps = 0;
    double at_turn = 0;
  };

  double staleness_per_turn_ = 1;
  double staleness_ = 0;
  double max_staleness_ = min_bound;
  /// A pause that a message ends does not raise `max_staleness_` beyond this.
  double budget_cap_ = std::numeric_limits<double>::infinity();

  double turns_ = 0;
  double stall_turns_ = std::numeric_limits<double>::infinity();
  std::map<NodeId, Progress> last_progress_;
};

}  // namespace hearsay::internal
