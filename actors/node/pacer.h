#pragma once

#include <algorithm>
#include <limits>

#include "actors/protocol/reports.h"

namespace hearsay::internal {

/// Bounds how far a node steps without hearing from anyone. An operating system may run one node
/// for hundreds of turns while its neighbours wait for a core, and those turns would be wasted.
///
/// Any neighbour's message ends a rest, so a node never waits for one in particular. The lead grows
/// with each rest, so one that is cut off, or whose links are slow, soon runs at full speed.
///
/// Under a budget of work, though, speed is no gain if the turns are spent before the nodes have
/// mixed. Then only rests that last their longest take the lead past a small part of the budget.
class Pacer {
 public:
  static constexpr Time longest_rest{0.01};

  [[nodiscard]] bool must_rest() const { return unheard_turns_ >= lead_; }

  /// Takes the turns that the budget holds for each node. Those between two of a method's letters
  /// count as one.
  void ration(double turns, int turns_between_messages) {
    turn_weight_ = 1.0 / turns_between_messages;
    longest_heard_lead_ = turns * turn_weight_ / least_hearings;
  }

  void count_turn() { unheard_turns_ += turn_weight_; }

  void hear() {
    lead_ = must_rest() ? std::max(lead_, std::min(1.2 * lead_, longest_heard_lead_))
                        : std::max(shortest_lead, 0.95 * lead_);
    unheard_turns_ = 0;
  }

  /// Call when a rest has lasted its longest.
  void give_up_resting() { lead_ *= must_rest() ? 2 : 1; }

 private:
  static constexpr double shortest_lead = 4;
  static constexpr double least_hearings = 200;

  double turn_weight_ = 1;
  double unheard_turns_ = 0;
  double lead_ = shortest_lead;
  double longest_heard_lead_ = std::numeric_limits<double>::infinity();
};

}  // namespace hearsay::internal
