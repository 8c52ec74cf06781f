#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "actors/membership/overlay_repair.h"
#include "actors/membership/view_change.h"
#include "actors/protocol/node_policy.h"

namespace hearsay::internal {

/// Keeps the learner working with the nodes that can be reached. A method that waits for nobody is
/// merely told who comes and goes. One that works in rounds is stopped and regrouped.
///
/// A minority cannot tell whether the others are dead or will soon be back with a better model, so
/// it waits a while before it goes on by itself.
class Membership {
 public:
  /// In timeouts.
  static constexpr int minority_wait_timeouts = 5;
  static constexpr int max_view_change_timeouts = 20;

  /// All but the first two must outlive this object.
  Membership(const NodeSetup& setup, const NodePolicy& policy, const JobClock& clock, Links& links,
             std::vector<Effect>& effects);

  /// `restored` is what the learner began from, if anything.
  void begin(const NodeSetup& setup, const SchedulingHints& plan, const Checkpoint* restored);
  void end();

  /// Call when a link may have changed.
  void review(Link& link);
  void note_restart(Link& link);
  void heartbeat_tick();

  /// Throws net::WireError.
  void receive(Link& link, const ReliableMessage& message);
  void on(const Saved& saved);
  void on(const Regrouped& regrouped);

  /// Whether what the learner says and hears is of the latest group.
  [[nodiscard]] bool view_is_installed() const {
    return !view_change_ || view_change_->view_is_installed();
  }
  [[nodiscard]] bool in_current_view(const Link& link) const {
    return !view_change_ || view_change_->in_current_view(link.peer);
  }

  [[nodiscard]] bool may_work() const;

  /// The cause, once the rounds cannot go on.
  [[nodiscard]] std::optional<std::string> why_stalled() const;

  [[nodiscard]] std::uint64_t state_view() const {
    return view_change_ ? view_change_->state_view() : 0;
  }

  /// Says which peers can be reached, and which neighbours cannot.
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
  std::optional<OverlayRepair> overlay_repair_;
  std::unique_ptr<ViewChange> view_change_;  ///< Null for a method that needs none.
  int ticks_short_of_nodes_ = 0;
  int ticks_in_view_change_ = 0;
};

}  // namespace hearsay::internal
