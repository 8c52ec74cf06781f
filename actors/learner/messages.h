#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "algorithms/algorithm.h"
#include "algorithms/model/model.h"
#include "net/bytes.h"

// The requests that NodeLogic sends to its learner. Each is followed by its reply.
namespace hearsay::internal {

/// An algorithm's message, encoded.
struct Outgoing {
  NodeId to = 0;
  net::SharedBytes body;
};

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
};
struct Begun {
  SchedulingHints hints;
  AlgorithmState state;
};

struct TakeTurn {
  std::uint64_t missed_rows = 0;  ///< See SchedulingHints::misses_rows.
  double slowdown = 1;  ///< An injected fault: the host stretches the turn by this factor.
  double seconds = 0;   ///< On the job's clock.
};
struct TurnTaken {
  Turn turn;
  Reaction reaction;
};

struct Deliver {
  NodeId from = 0;
  net::SharedBytes body;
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
};

struct Regroup {
  std::shared_ptr<const Group> group;
  std::shared_ptr<const State> state;
};
struct Regrouped {
  AlgorithmState state;
};

struct TakeSnapshot {
  std::uint64_t snapshot_index = 0;  ///< See SnapshotSchedule.
};
struct SnapshotTaken {
  std::uint64_t snapshot_index = 0;
  std::optional<LinearModel> model;  ///< The current model, if there is one.
  std::uint64_t rounds = 0;
};

struct CollectModel {};
struct ModelCollected {
  std::optional<LinearModel> model;
  AlgorithmStats stats;
};

struct PeerChanged {
  NodeId peer = 0;
  PeerNews news = PeerNews::away;
};
struct PeerNoted : PeerChanged {
  AlgorithmState state;
};

/// May replace any reply. No reply follows it.
struct LearnerFailed {
  bool diverged = false;
  std::string cause;
};

}  // namespace hearsay::internal
