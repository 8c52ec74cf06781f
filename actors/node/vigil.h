#pragma once

#include <algorithm>
#include <limits>
#include <map>
#include <vector>

#include "actors/links/links.h"
#include "actors/protocol/budget.h"

namespace hearsay::internal {

/// Keeps a short job's budget of work for a neighbour that has stalled. A busy machine can hold a
/// process for a tenth of a second, in which the others would finish without its rows.
///
/// A neighbour has stalled if it is linked, and has taken no step while this node spent a good part
/// of its own share. One that is merely slow steps far more often than that.
class Vigil {
 public:
  /// On the job's clock, so that a node that never wakes costs no more than this.
  static constexpr Time kept_until{1};

  /// Takes the turns that the budget holds for each node.
  void ration(double turns, int turns_between_messages) {
    longest_lead_ = std::max(turns / 8, shortest_lead * turns_between_messages);
  }

  void count_turn() { ++turns_; }

  bool must_wait(const std::vector<Link>& links, const Budget& budget) {
    bool has_one_stalled = false;
    for (const Link& link : links) {
      Sighting& last = sightings_[link.peer];
      const auto steps = budget.steps_of(link.peer);
      if (steps != last.steps || link.state() != PeerState::linked) {
        last = {steps.value_or(0), turns_};
      }
      has_one_stalled = has_one_stalled || turns_ - last.at_turn >= longest_lead_;
    }
    return has_one_stalled;
  }

 private:
  static constexpr double shortest_lead = 32;

  struct Sighting {
    std::uint64_t steps = 0;
    double at_turn = 0;
  };

  double turns_ = 0;
  double longest_lead_ = std::numeric_limits<double>::infinity();
  std::map<NodeId, Sighting> sightings_;
};

}  // namespace hearsay::internal
