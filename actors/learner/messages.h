#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "algorithms/algorithm.h"
#include "algorithms/finish/conclusion.h"
#include "algorithms/model/warm_start.h"
#include "net/bytes.h"

// The requests that NodeLogic sends to its learner. Each is followed by its reply.
namespace hearsay::internal {

/// The algorithm rejected a message from `sender`.
struct Refusal {
  NodeId sender = 0;
  std::string cause;
};

/// The result of one call of an algorithm's handler.
struct Reaction {
  std::vector<Outgoing> outgoing;
  AlgorithmState state;
  std::optional<Refusal> refusal;
};

struct Begin {
  std::shared_ptr<const Schema> schema;
  std::shared_ptr<const State> state;  ///< The state to resume from; may be null.
  bool rejoins = false;                ///< The other nodes have been training without this one.
  std::shared_ptr<const FinishState> finish{};    ///< From the same checkpoint as `state`.
  std::shared_ptr<const WarmStart> warm_start{};  ///< Used if there is no `state`. May be null.
  std::shared_ptr<const NodeSetup> setup{};       ///< Only for a RestartingLearner.
  double seconds = 0;                             ///< On the job's clock, here and below.
};
struct Begun {
  SchedulingHints hints;
  AlgorithmState state;
  FinishHints finish{};
  std::vector<Outgoing> outgoing{};
  bool ignores_resume = false;  ///< It loaded a state, and has no handler for what was in flight.
};

struct TakeTurn {
  std::uint64_t missed_rows = 0;  ///< See SchedulingHints::misses_rows.
  double slowdown = 1;  ///< An injected fault: the host stretches the turn by this factor.
  double seconds = 0;
};
struct TurnTaken {
  Turn turn;
  Reaction reaction;
};

struct Deliver {
  NodeId from = 0;
  net::SharedBytes body;
  double seconds = 0;
};
struct Delivered {
  NodeId from = 0;
  Reaction reaction;
};

struct Save {
  enum class For { checkpoint, view_change };
  For purpose = For::checkpoint;
};
struct Saved {
  Save::For purpose = Save::For::checkpoint;
  std::shared_ptr<const State> state;
  std::shared_ptr<const FinishState> finish{};  ///< For a checkpoint; may be null.
};

struct Regroup {
  std::shared_ptr<const Group> group;
  std::shared_ptr<const State> state;
  double seconds = 0;
};
struct Regrouped {
  Reaction reaction;
};

struct TakeSnapshot {
  std::uint64_t snapshot_index = 0;  ///< See SnapshotSchedule.
};
struct SnapshotTaken {
  std::uint64_t snapshot_index = 0;
  std::optional<LinearModel> model;  ///< The current model, if there is one.
  std::uint64_t rounds = 0;
};

struct CollectModel {
  std::shared_ptr<const Conclusion> conclusion{};  ///< Null if the node ends without one.
};
struct ModelCollected {
  std::optional<LinearModel> model;
  AlgorithmStats stats;
  std::optional<LinearModel> job_model{};  ///< The conclusion's, unless that is `model`.
};

// These stand for the functions of Finish with the like names.
struct ForgetConclusion {};
struct BeginFinish {};
struct CheckModel {};
struct StopSolving {};
struct RegroupFinish {
  std::shared_ptr<const Group> group;
  std::vector<Absence> absences;
};

struct FinishRequest {
  std::variant<ForgetConclusion, BeginFinish, CheckModel, StopSolving, RegroupFinish, TakeTurn,
               Deliver>
      step;
};
struct FinishReply {
  Reaction reaction;
  bool is_solving = false;  ///< This node is the root, and has not reached its conclusion.
  std::shared_ptr<const Conclusion> conclusion;
  // Each of these is set by one kind of request.
  std::optional<Turn> turn;
  std::optional<NodeId> delivered_from;
  bool has_regrouped = false;
};

struct PeerChanged {
  NodeId peer = 0;
  PeerNews news = PeerNews::away;
  double seconds = 0;
};
struct PeerNoted : PeerChanged {
  Reaction reaction;
};

/// May replace any reply. No reply follows it.
struct LearnerFailed {
  bool diverged = false;
  std::string cause;
};

}  // namespace hearsay::internal
