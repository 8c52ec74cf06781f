#pragma once

#include <optional>
#include <vector>

#include "actors/faults/injector.h"
#include "actors/links/links.h"
#include "actors/membership/membership.h"
#include "actors/membership/schema_agreement.h"
#include "actors/node/checkpointing.h"
#include "actors/node/pacer.h"
#include "actors/node/termination.h"
#include "actors/node/timers.h"
#include "actors/node/turn_clock.h"
#include "actors/node/vigil.h"
#include "actors/protocol/budget.h"
#include "actors/protocol/events.h"
#include "actors/protocol/job_clock.h"
#include "actors/protocol/node_policy.h"

namespace hearsay::internal {

/// A node's life, as events in and effects out, with no I/O and no clock of its own.
///
///     agreeing -schema-> beginning -plan-> training -done or stop-> finishing -model-> leaving
///
/// The first node to find the budget spent, be interrupted, diverge or wait in vain stops the job.
/// A node leaves once its neighbours no longer need it, or after a deadline. One that is told to
/// stop before it has the schema still waits for it, so that it has a model to give.
class NodeLogic {
 public:
  static constexpr Time remind_after{5};
  static constexpr Time remind_every{30};
  /// A node that has the schema beforehand listens this long, to learn whether it is late.
  static constexpr Time first_look{0.3};
  static constexpr Time stranded_after{5};
  static constexpr Time report_interval{0.25};
  static constexpr Time ack_interval{0.02};
  static constexpr Time lossy_ack_interval{0.005};
  static constexpr Time max_linger{2};
  static constexpr Time max_disk_wait{30};

  /// `own` describes this node's shard.
  NodeLogic(NodeSetup setup, NodePolicy policy, Schema own, StartState start = {});
  NodeLogic(const NodeLogic&) = delete;
  NodeLogic& operator=(const NodeLogic&) = delete;
  ~NodeLogic() = default;

  /// Appends what the host must do to `effects`. Start comes first.
  void handle(Event event, Time now, std::vector<Effect>& effects);

  /// The letters that it holds: unacknowledged, unread, or waiting for room.
  [[nodiscard]] std::size_t messages_held() const { return links_.messages_held(); }

  [[nodiscard]] NodeState state() const;

 private:
  enum class Phase { agreeing, beginning, training, collecting, leaving, gone };

  // From the host.
  void on(const Start& start);
  void on(const Interrupt& interrupt);
  void on(const Leave& leave);
  void on(const RowsAvailable& notify_rows);
  void on(const LinkUp& up);
  void on(const LinkDown& down);
  void on(const LinkBusy& busy);
  void on(const FrameArrived& arrival);
  void on(const TimerFired& fired);
  void on(const Stored& stored);

  // From the learner.
  void on(const Begun& begun);
  void on(const TurnTaken& taken);
  void on(const Delivered& delivered);
  void on(const Saved& saved);
  void on(const Regrouped& regrouped);
  void on(const PeerNoted& noted);
  void on(SnapshotTaken& snapshot);
  void on(ModelCollected& finished);
  void on(const LearnerFailed& failure);
  void follow(const Reaction& reaction);

  // Its own transitions.
  void advance();
  void begin();
  void advance_training();
  void book_turn();
  bool holds_for_latecomers();
  void finish();
  void advance_leaving();
  void leave();
  void fail(std::string cause);
  void fail_if_stranded();
  void wait_longer_for_schema();
  void inject_fault_if_due(double seconds);

  // Letters.
  void read_all_messages();
  void read_messages(Link& link);
  [[nodiscard]] bool can_read(const Link& link, MessageType type) const;
  void read(Link& link, ReliableMessage message);
  void send(const SchemaAgreement::Messages& messages);

  void request_checkpoint();
  [[nodiscard]] std::string awaited() const;
  void report_progress();
  void begin_watch();
  void request_snapshot();
  [[nodiscard]] Time time_for_schema() const;
  [[nodiscard]] Time time_to_give_up() const { return policy_.wait + time_for_schema(); }

  std::vector<Effect> effects_;
  Phase phase_ = Phase::agreeing;
  Timers timers_{effects_};
  JobClock clock_;
  SchedulingHints plan_;
  AlgorithmState algorithm_state_;
  bool in_turn_ = false;
  bool is_nudged_ = false;

  NodeSetup setup_;
  NodePolicy policy_;
  StartState start_;
  Budget budget_;
  Injector injector_;
  Links links_;
  Membership membership_;
  Termination termination_{links_};
  Checkpointing checkpointing_;
  Pacer pacer_;
  Vigil vigil_;
  SnapshotSchedule watch_;
  bool is_peeking_ = false;
  TurnClock turn_clock_;
  TakeTurn booked_turn_;
  Turn since_report_;

  bool has_rows_;
  bool is_late_;  ///< The others began without it.
  bool has_lingered_ = false;
  bool is_holding_ = false;
  SchemaAgreement agreement_;
  double furthest_spent_ = 0;
  Time last_advance_at_{};
  std::optional<std::string> last_store_error_;
  NodeOutcome outcome_;
};

}  // namespace hearsay::internal
