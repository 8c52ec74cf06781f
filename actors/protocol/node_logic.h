#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "actors/protocol/budget.h"
#include "actors/protocol/events.h"
#include "actors/protocol/links.h"
#include "actors/protocol/pacer.h"
#include "actors/protocol/schema_agreement.h"

namespace hearsay {

/// A node's life, as events in and effects out, with no I/O and no clock of its own.
///
///     agreeing --schema--> training --stop--> finishing --model--> leaving --> gone
///
/// The first node to find the budget spent, be interrupted or diverge tells its neighbours, and
/// they tell theirs. A node leaves once its neighbours have heard, or after a deadline. One that is
/// told to stop before it has the schema still waits for it, so that it has a model to give.
class NodeLogic {
 public:
  static constexpr Time remind_after{5};
  static constexpr Time give_up_after{120};
  static constexpr Time stranded_after{5};
  static constexpr Time report_interval{0.25};
  static constexpr Time receipt_interval{0.02};
  static constexpr Time longest_linger{2};

  /// `own` describes this node's shard.
  NodeLogic(const NodeSetup& setup, Schema own);
  NodeLogic(const NodeLogic&) = delete;
  NodeLogic& operator=(const NodeLogic&) = delete;
  ~NodeLogic() = default;

  /// Start comes first.
  std::vector<Effect> handle(Event event, Time now);

 private:
  enum class Phase { agreeing, training, finishing, leaving, gone };

  void on(const Start& start);
  void on(const Interrupt& interrupt);
  void on(const LinkUp& up);
  void on(const LinkDown& down);
  void on(const FrameArrived& arrival);
  void on(const TimerFired& fired);
  void on(const Begun& begun);
  void on(const TurnTaken& taken);
  void on(const Delivered& delivered);
  void on(Finished& finished);
  void on(const LearnerFailed& failure);

  void advance();
  void read_letters(NodeId from);
  [[nodiscard]] bool can_read(NodeId from, Topic topic) const;
  void read(NodeId from, const Letter& letter);
  void send(const SchemaAgreement::Letters& letters);
  void send(const std::vector<Outgoing>& outgoing);
  void start_turn_or_rest();
  void stop(StopReason reason);
  void say_stop(NodeId to);
  void fail(std::string cause);
  void fail_if_stranded();
  [[nodiscard]] std::string awaited() const;
  [[nodiscard]] bool neighbours_know() const;
  void leave();
  void report_progress();
  void set_timer(Timer timer, Time delay);
  [[nodiscard]] double seconds_trained() const;

  std::vector<NodeId> neighbours_;
  std::optional<double> time_limit_;
  bool has_rows_;
  std::vector<Effect> effects_;
  Time now_{};
  Phase phase_ = Phase::agreeing;
  std::set<Timer> timers_;

  Budget budget_;
  Links links_;
  SchemaAgreement agreement_;
  Pacer pacer_;
  bool in_turn_ = false;
  std::map<NodeId, int> with_learner_;  ///< Letters from each neighbour that it has yet to handle.

  std::optional<Time> began_at_;
  double furthest_spent_ = 0;
  Time last_advance_at_{};
  Turn since_report_;
  std::optional<StopReason> stop_reason_;
  std::set<NodeId> stopped_neighbours_;
  NodeOutcome outcome_;
};

}  // namespace hearsay
