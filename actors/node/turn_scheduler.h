#pragma once

#include <cstdint>
#include <vector>

#include "actors/links/links.h"
#include "actors/node/staleness_bound.h"
#include "actors/node/timers.h"
#include "actors/node/turn_clock.h"
#include "actors/protocol/node_policy.h"

namespace hearsay::internal {

/// Decides when the learner takes its next turn. Only one turn is in flight at a time, so a
/// neighbour's message never waits behind more than one.
///
/// A turn is held back by a backlog on the links, by nodes that have not started yet, by the
/// StalenessBound and by the TurnClock.
class TurnScheduler {
 public:
  /// All of these must outlive the scheduler.
  struct Parts {
    const NodePolicy& policy;
    const JobClock& clock;
    const Budget& budget;
    const Injector& injector;
    const Links& links;
    Timers& timers;
    std::vector<Effect>& effects;
  };

  TurnScheduler(const NodeSetup& setup, const Parts& parts) : parts_(parts), turn_clock_(setup) {}

  /// Call when training begins, after Budget::open().
  void begin(const SchedulingHints& hints);

  /// Starts or books a turn if one is due. Call after every event during training.
  void advance(const AlgorithmState& algorithm, bool may_work);

  /// Call when Timer::turn fires. Starts the booked turn, or cancels it unless `may_work`.
  void on_turn_due(bool may_work);
  void on_turn_taken();
  void on_rows_available() { has_new_rows_ = true; }
  void on_message() { staleness_.on_message(); }
  void on_throttle_timeout() { staleness_.on_throttle_timeout(); }

  [[nodiscard]] bool has_turn() const { return state_ != TurnState::idle; }

  /// Whether the rest of the budget is being kept for nodes that have not started yet.
  [[nodiscard]] bool is_holding() const { return is_holding_; }

 private:
  enum class TurnState : std::uint8_t { idle, booked, running };

  bool must_wait();
  bool holds_for_latecomers();
  void book_turn();
  void start_turn();

  Parts parts_;
  SchedulingHints hints_;
  StalenessBound staleness_;
  TurnClock turn_clock_;
  Time began_at_{};
  TurnState state_ = TurnState::idle;
  TakeTurn booked_turn_;
  bool has_new_rows_ = false;
  bool is_holding_ = false;
};

}  // namespace hearsay::internal
