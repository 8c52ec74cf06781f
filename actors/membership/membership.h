#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "actors/membership/overlay_repair.h"
#include "actors/membership/view_change.h"
#include "actors/protocol/node_policy.h"

namespace hearsay::internal {

/// Keeps the learner working with the nodes that are reachable. An asynchronous algorithm is only
/// told which peers come and go. An algorithm with rounds is paused for a ViewChange.
///
/// Nodes in a minority cannot tell whether the others are dead or will soon return with a better
/// model, so they wait for a while before they continue on their own.
class Membership {
 public:
  /// Both are multiples of NodePolicy::timeout.
  static constexpr int minority_wait_timeouts = 5;
  static constexpr int max_view_change_timeouts = 20;

  /// `clock`, `links` and `effects` must outlive this object.
  Membership(const NodeSetup& setup, const NodePolicy& policy, const JobClock& clock, Links& links,
             std::vector<Effect>& effects);

  /// `restored` is the checkpoint that the learner started from, or null.
  void begin(const NodeSetup& setup, const SchedulingHints& hints, const Checkpoint* restored);
  /// The method has ended. Absences are still recorded, and the overlay repaired, until end().
  void end_training() { is_training_ = false; }
  void end();

  /// Call when a link may have changed.
  void review(Link& link);
  void note_restart(Link& link);
  void heartbeat_tick();

  /// Throws net::WireError.
  void receive(Link& link, const ReliableMessage& message);
  void on(const Saved& saved);
  void on(const Regrouped& regrouped);

  /// Whether the learner is working in the latest view.
  [[nodiscard]] bool view_is_installed() const {
    return !view_change_ || view_change_->view_is_installed();
  }
  [[nodiscard]] bool in_current_view(const Link& link) const {
    return !view_change_ || view_change_->in_current_view(link.peer);
  }

  [[nodiscard]] bool may_work() const;

  /// Why the rounds cannot continue, if they cannot.
  [[nodiscard]] std::optional<std::string> why_stalled() const;

  [[nodiscard]] std::uint64_t state_view() const {
    return view_change_ ? view_change_->state_view() : 0;
  }

  /// Records in `outcome` which peers are reachable, and which neighbours are not.
  void record_reachable_peers(NodeOutcome& outcome) const;

 private:
  void track_absence(Link& link);
  [[nodiscard]] bool is_short_of_nodes() const;
  [[nodiscard]] bool minority_wait_is_over() const;

  const JobClock& clock_;
  Links& links_;
  std::vector<Effect>& effects_;
  Time timeout_;
  bool is_working_ = false;
  bool is_training_ = false;
  std::optional<OverlayRepair> overlay_repair_;
  std::unique_ptr<ViewChange> view_change_;  ///< Null if the algorithm does not use views.
  int ticks_short_of_nodes_ = 0;
  int ticks_in_view_change_ = 0;
};

}  // namespace hearsay::internal
