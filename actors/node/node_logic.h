#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "actors/faults/injector.h"
#include "actors/links/links.h"
#include "actors/membership/membership.h"
#include "actors/node/checkpointing.h"
#include "actors/node/finishing.h"
#include "actors/node/reporter.h"
#include "actors/node/stall_detector.h"
#include "actors/node/startup.h"
#include "actors/node/termination.h"
#include "actors/node/timers.h"
#include "actors/node/turn_scheduler.h"
#include "actors/protocol/budget.h"
#include "actors/protocol/events.h"
#include "actors/protocol/job_clock.h"
#include "actors/protocol/node_machine.h"
#include "actors/protocol/node_policy.h"

namespace hearsay::internal {

/// A node's part in a job with a fixed set of nodes. It keeps the phase, and passes each event to
/// the part that deals with it.
///
///     agreeing    waits for the schema (see Startup)
///     beginning   waits for the learner to start
///     training    runs until the algorithm is done or the job stops (see TurnScheduler)
///     finishing   measures the model, or solves for the exact one (see Finishing)
///     collecting  waits for the learner's final model
///     leaving     waits until no neighbour needs this node, or for a deadline (see Termination)
///     gone        ignores every event
///
/// The first node that finds the budget spent, is interrupted, diverges or stalls stops the whole
/// job. A node that is told to stop before it has the schema still waits for the schema, so that it
/// has a model to return.
class NodeLogic final : public NodeMachine {
 public:
  /// How long a node with no rows waits for any other node to make progress.
  static constexpr Time stranded_after{5};
  /// How long an ack waits for a message to carry it.
  static constexpr Time ack_interval{0.02};
  static constexpr Time lossy_ack_interval{0.005};
  /// How long a node waits for its neighbours once the job has stopped with no conclusion.
  static constexpr Time max_linger{2};
  /// How long a node waits for its last checkpoint to be written.
  static constexpr Time max_disk_wait{30};

  /// `own` describes this node's shard.
  NodeLogic(NodeSetup setup, NodePolicy policy, Schema own, StartState start = {});

  void handle(Event event, Time now, std::vector<Effect>& effects) override;
  [[nodiscard]] NodeState state() const override;
  [[nodiscard]] std::size_t messages_held() const override { return links_.messages_held(); }

  // For a ClusterNode.
  /// Null until the nodes have agreed on it.
  [[nodiscard]] const std::shared_ptr<const Schema>& schema() const { return startup_.schema(); }
  [[nodiscard]] bool is_ending() const {
    return phase_ > Phase::finishing || (phase_ > Phase::agreeing && termination_.stop_reason());
  }
  [[nodiscard]] double seconds() const { return clock_.seconds(); }
  /// The share of a budget of epochs or rounds.
  [[nodiscard]] double work_spent() const { return std::min(1.0, budget_.fraction_spent(0)); }
  void await_outsiders(bool awaits) { finishing_.await_outsiders(awaits); }

 private:
  enum class Phase { agreeing, beginning, training, finishing, collecting, leaving, gone };

  // Events from the host.
  void on(const Start& start);
  void on(const Interrupt& interrupt);
  void on(const Leave& leave);
  void on(const RowsAvailable& rows);
  void on(const LinkUp& up);
  void on(const LinkDown& down);
  void on(const LinkBusy& busy);
  void on(const FrameArrived& arrival);
  void on(const TimerFired& fired);
  void on(const Stored& stored);
  // These answer effects that only a ClusterNode has.
  static void on(const Resolved& /*resolved*/) {}
  static void on(const Contacted& /*contacted*/) {}
  static void on(const Located& /*located*/) {}

  // Replies from the learner.
  void on(const Begun& begun);
  void on(const TurnTaken& taken);
  void on(const Delivered& delivered);
  void on(const Saved& saved);
  void on(const Regrouped& regrouped);
  void on(const PeerNoted& noted);
  void on(SnapshotTaken& snapshot);
  void on(ModelCollected& collected);
  void on(const FinishReply& reply);
  void on(const LearnerFailed& failure);
  void apply(const Reaction& reaction);
  void send(const std::vector<Outgoing>& outgoing);
  void ban_if_refused(const Reaction& reaction);

  // Messages from neighbours.
  void review(Link& link);
  void read_all_messages();
  void read_messages(Link& link);
  [[nodiscard]] bool can_read(const Link& link, MessageType type) const;
  void read(Link& link, ReliableMessage message);
  void read_conclusion(Link& link, const ReliableMessage& message);

  // Transitions between phases.
  void enter(Phase next);
  void advance();
  void begin();
  void advance_training();
  void end_training();
  void advance_finishing();
  void conclude(StopReason reason, std::shared_ptr<const Conclusion> conclusion,
                net::SharedBytes message);
  void collect_model(std::shared_ptr<const Conclusion> conclusion = nullptr);
  void advance_leaving();
  void leave();
  void fail(std::string cause);
  void fail_if_stranded();
  void watch_for_stall();
  void inject_fault_if_due();
  void request_checkpoint();

  [[nodiscard]] bool is_working() const {
    return phase_ == Phase::training || phase_ == Phase::finishing;
  }
  /// Whether the node's model is still changing.
  [[nodiscard]] bool is_learning() const {
    return phase_ == Phase::training || (phase_ == Phase::finishing && finishing_.solves());
  }

  std::vector<Effect> effects_;
  Phase phase_ = Phase::agreeing;
  Timers timers_{effects_};
  JobClock clock_;
  AlgorithmState algorithm_state_;
  bool in_rounds_ = false;  ///< See SchedulingHints, for both.
  bool waits_ = false;

  NodeSetup setup_;
  NodePolicy policy_;
  bool has_rows_;
  double earlier_seconds_;
  double starting_seconds_;
  Budget budget_;
  Injector injector_;
  Links links_;
  Membership membership_;
  Startup startup_;
  TurnScheduler turns_;
  Reporter reporter_;
  Finishing finishing_;
  Termination termination_{links_, finishing_.exists()};
  Checkpointing checkpointing_;
  StallDetector stall_detector_{setup_, policy_, clock_, links_};

  Time linger_ = max_linger;
  bool has_lingered_ = false;
  double last_fraction_spent_ = 0;
  Time last_progress_at_{};
  std::optional<std::string> last_store_error_;
  NodeOutcome outcome_;
};

}  // namespace hearsay::internal
