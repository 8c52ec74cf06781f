#pragma once

#include <algorithm>

#include "actors/protocol/reports.h"

namespace hearsay {

/// Bounds how far a node steps without hearing from anyone. An operating system may run one node
/// for hundreds of turns while its neighbours wait for a core, and those turns would be wasted.
///
/// Any neighbour's message ends a rest, so a node never waits for one in particular. The lead grows
/// with each rest, so one that is cut off, or whose links are slow, soon runs at full speed.
class Pacer {
 public:
  static constexpr Time longest_rest{0.01};

  [[nodiscard]] bool must_rest() const { return unheard_turns_ >= lead_; }

  void count_turn() { ++unheard_turns_; }

  void hear() {
    lead_ = must_rest() ? 1.2 * lead_ : std::max(shortest_lead, 0.95 * lead_);
    unheard_turns_ = 0;
  }

  /// Call when a rest has lasted its longest.
  void give_up_resting() { lead_ *= must_rest() ? 2 : 1; }

 private:
  static constexpr double shortest_lead = 4;

  double unheard_turns_ = 0;
  double lead_ = shortest_lead;
};

}  // namespace hearsay
