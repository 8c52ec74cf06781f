#pragma once

#include <bitset>
#include <optional>
#include <vector>

#include "actors/protocol/budget.h"
#include "actors/protocol/events.h"
#include "actors/protocol/links.h"
#include "actors/protocol/pacer.h"
#include "actors/protocol/parting.h"
#include "actors/protocol/schema_agreement.h"
#include "actors/protocol/turn_clock.h"

namespace hearsay {

/// A node's life, as events in and effects out, with no I/O and no clock of its own.
///
///     agreeing --schema--> training --done or stop--> finishing --model--> leaving --> gone
///
/// The first node to find the budget spent, be interrupted, diverge or wait in vain stops the job.
/// A node leaves once its neighbours no longer need it, or after a deadline. One that is told to
/// stop before it has the schema still waits for it, so that it has a model to give.
class NodeLogic {
 public:
  static constexpr Time remind_after{5};
  static constexpr Time give_up_after{120};
  static constexpr Time stranded_after{5};
  static constexpr Time report_interval{0.25};
  static constexpr Time receipt_interval{0.02};
  static constexpr Time longest_linger{2};
  static constexpr Time longest_silence = Parting::most_silent_probes * report_interval;

  /// `own` describes this node's shard.
  NodeLogic(const NodeSetup& setup, Schema own);
  NodeLogic(const NodeLogic&) = delete;
  NodeLogic& operator=(const NodeLogic&) = delete;
  ~NodeLogic() = default;

  /// Appends what the host must do to `effects`. Start comes first.
  void handle(Event event, Time now, std::vector<Effect>& effects);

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
  void advance_training();
  void read_letters(Link& link);
  [[nodiscard]] bool can_read(const Link& link, Topic topic) const;
  void read(Link& link, Letter letter);
  void send(const SchemaAgreement::Letters& letters);
  void send(const std::vector<Outgoing>& outgoing);
  void book_turn();
  void fail(std::string cause);
  void stall(std::string cause);
  void check_for_progress();
  void fail_if_stranded();
  [[nodiscard]] std::string awaited() const;
  void leave();
  void report_progress();
  void set_timer(Timer timer, Time delay);
  [[nodiscard]] double seconds_trained() const;

  std::vector<Effect> effects_;
  Time now_{};
  Phase phase_ = Phase::agreeing;
  std::bitset<timer_kinds> timers_;
  Plan plan_;
  Standing standing_;
  bool in_turn_ = false;
  std::optional<Time> began_at_;
  std::optional<NodeId> restarted_peer_;

  Budget budget_;
  Links links_;
  Parting parting_{links_};
  Pacer pacer_;
  TurnClock clock_;
  TakeTurn booked_turn_;
  Turn since_report_;

  Time time_for_tree_;
  std::optional<double> time_limit_;
  bool has_rows_;
  SchemaAgreement agreement_;
  double furthest_spent_ = 0;
  Time last_advance_at_{};
  NodeOutcome outcome_;
};

}  // namespace hearsay
