#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "algorithms/algorithm.h"
#include "algorithms/model/model.h"
#include "net/bytes.h"

// What a node's protocol asks of its learner, each with the answer below it.
namespace hearsay {

/// An algorithm's message, encoded.
struct Outgoing {
  NodeId to = 0;
  net::SharedBytes body;
};

struct Begin {
  std::shared_ptr<const Schema> schema;
};
struct Begun {
  Plan plan;
  Standing standing;
};

struct TakeTurn {
  std::uint64_t missed_rows = 0;  ///< See Plan::misses_rows.
};
struct TurnTaken {
  Turn turn;
  std::vector<Outgoing> outgoing;
  Standing standing;
};

struct Deliver {
  NodeId from = 0;
  net::SharedBytes body;
};
struct Delivered {
  NodeId from = 0;
  std::vector<Outgoing> outgoing;
  Standing standing;
  std::optional<std::string> refusal;
};

struct Finish {};
struct Finished {
  std::optional<Model> model;
  Findings findings;
};

/// Has no answer.
struct PeerRestarted {
  NodeId peer = 0;
};

/// Comes in place of any answer, and is the last.
struct LearnerFailed {
  bool diverged = false;
  std::string cause;
};

}  // namespace hearsay
