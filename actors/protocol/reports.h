#pragma once

#include <chrono>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <variant>

#include "actors/protocol/budget.h"
#include "actors/protocol/round_trips.h"
#include "algorithms/finish/conclusion.h"
#include "algorithms/model/model.h"
#include "hearsay/basics.h"

// The reports that a node sends to its host.
namespace hearsay::internal {

/// A duration, or the time since an origin that the host chooses.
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

/// A node's model during training. All sampled nodes take snapshots at the same times on the job's
/// clock.
struct NodeSnapshot {
  double seconds = 0;
  std::uint64_t rows = 0;
  std::uint64_t rounds = 0;  ///< Steps, if the algorithm has no rounds.
  std::optional<LinearModel> model;

  void serialize(auto& archive) { archive(seconds, rows, rounds, model); }
};

/// The bytes that a node has sent to and received from one peer.
struct LinkTraffic {
  NodeId peer = 0;
  std::uint64_t bytes = 0;

  void serialize(auto& archive) { archive(peer, bytes); }
};

/// A log message. It is printed after the node's name, so the text must follow on from "node 3 ".
struct NodeLog {
  std::string text;
  Level level = Level::warning;
  bool is_protocol_violation = false;  ///< A peer broke the protocol.

  void serialize(auto& archive) { archive(text, level, is_protocol_violation); }
};

/// Asks the host to pause or kill the node, as the fault plan requires.
struct InjectedFault {
  bool is_crash = false;
  double at = 0;                ///< On the job's clock.
  std::optional<double> until;  ///< When to resume or restart it, if ever.

  void serialize(auto& archive) { archive(is_crash, at, until); }
};

/// A node's last report.
struct NodeOutcome {
  StopReason reason = StopReason::budget_spent;
  std::string cause;  ///< Why it stalled, diverged or failed; empty if another node did.
  std::optional<LinearModel> model;
  double began_at = 0;  ///< In seconds of the host's Time.
  double ended_at = 0;
  AlgorithmStats stats;
  std::vector<NodeId> in_contact;  ///< The peers that it could reach when it finished, ascending.
  std::vector<Absence> missed;     ///< The neighbours that it could not.
  bool has_left = false;           ///< It was told to leave; the job continued without it.
  std::vector<LinkTraffic> links;
  RoundTrips round_trips;
  std::optional<Measurement>
      measurement;                       ///< Of the job's model, if the nodes reached a conclusion.
  std::optional<LinearModel> job_model;  ///< Set if that model is not `model`.
  /// In an open cluster, the nodes that took part, including the lost ones. Ascending.
  std::vector<NodeId> members;

  /// The job's model. There is one if there is a measurement.
  [[nodiscard]] const LinearModel& measured_model() const {
    return job_model ? *job_model : model.value();
  }

  [[nodiscard]] bool is_lost() const { return reason == StopReason::failed || has_left; }

  void serialize(auto& archive) {
    archive(reason, cause, model, began_at, ended_at, stats, in_contact, missed, has_left, links,
            round_trips, measurement, job_model, members);
  }
};

using NodeReport = std::variant<NodeProgress, NodeLog, InjectedFault, NodeOutcome, NodeSnapshot>;

/// The queue length at which a report of this kind is dropped rather than queued.
inline std::size_t longest_queue_for(const NodeReport& report) {
  if (std::holds_alternative<InjectedFault>(report) ||
      std::holds_alternative<NodeOutcome>(report)) {
    return std::numeric_limits<std::size_t>::max();
  }
  return std::holds_alternative<NodeSnapshot>(report) ? 16 : 64;
}

}  // namespace hearsay::internal
