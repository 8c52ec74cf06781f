#pragma once

#include <chrono>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <variant>

#include "actors/protocol/budget.h"
#include "actors/protocol/round_trips.h"
#include "algorithms/model/model.h"
#include "hearsay/basics.h"

// What a node tells whoever runs it.
namespace hearsay::internal {

/// Since any fixed moment that the host chooses.
using Time = std::chrono::duration<double>;

enum class StopReason : std::uint8_t { budget_spent, interrupted, stalled, diverged, failed };

struct Traffic {
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;

  void serialize(auto& archive) { archive(messages, bytes); }
};

struct NodeProgress {
  double seconds = 0;  ///< On the job's clock.
  double fraction_spent = 0;
  Work work;
  Traffic sent;
  std::optional<double> loss;  ///< The mean over the rows since the last report, if any.

  void serialize(auto& archive) { archive(seconds, fraction_spent, work, sent, loss); }
};

/// A watched node's answer so far. Nodes take theirs at the same moments of the job's clock.
struct NodeSnapshot {
  double seconds = 0;
  std::uint64_t rows = 0;
  std::uint64_t rounds = 0;  ///< Or steps, if it has none.
  std::optional<LinearModel> model;

  void serialize(auto& archive) { archive(seconds, rows, rounds, model); }
};

/// What has passed between a node and one peer, both ways.
struct LinkTraffic {
  NodeId peer = 0;
  std::uint64_t bytes = 0;

  void serialize(auto& archive) { archive(peer, bytes); }
};

/// It reads on from "node 3 ".
struct NodeLog {
  std::string text;
  Level level = Level::warning;
  bool is_protocol_violation = false;  ///< A peer broke the protocol.

  void serialize(auto& archive) { archive(text, level, is_protocol_violation); }
};

/// Asks whoever runs the node to freeze it or kill it, as the fault plan says.
struct InjectedFault {
  bool is_crash = false;
  double at = 0;                ///< On the job's clock.
  std::optional<double> until;  ///< When to wake or restart it, if ever.

  void serialize(auto& archive) { archive(is_crash, at, until); }
};

/// A node's last report.
struct NodeOutcome {
  StopReason reason = StopReason::budget_spent;
  std::string cause;  ///< Why it stalled, diverged or failed; empty if it only heard of it.
  std::optional<LinearModel> model;
  double began_at = 0;  ///< In seconds of the host's Time.
  double ended_at = 0;
  AlgorithmStats stats;
  std::vector<NodeId> in_contact;  ///< The peers that it could reach when it finished, ascending.
  std::vector<Absence> missed;     ///< The neighbours that it could not.
  bool has_left = false;           ///< It was told to leave, and the job went on.
  std::vector<LinkTraffic> links;
  RoundTrips round_trips;

  [[nodiscard]] bool is_lost() const { return reason == StopReason::failed || has_left; }

  void serialize(auto& archive) {
    archive(reason, cause, model, began_at, ended_at, stats, in_contact, missed, has_left, links,
            round_trips);
  }
};

using NodeReport = std::variant<NodeProgress, NodeLog, InjectedFault, NodeOutcome, NodeSnapshot>;

/// A report is dropped if this many are still waiting for whoever reads them.
inline std::size_t longest_queue_for(const NodeReport& report) {
  if (std::holds_alternative<InjectedFault>(report) ||
      std::holds_alternative<NodeOutcome>(report)) {
    return std::numeric_limits<std::size_t>::max();
  }
  return std::holds_alternative<NodeSnapshot>(report) ? 16 : 64;
}

}  // namespace hearsay::internal
