#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "actors/protocol/reports.h"
#include "runtime/job/job_data.h"
#include "runtime/results/evaluation.h"
#include "runtime/results/learning_curve.h"
#include "runtime/results/regret.h"

namespace hearsay::internal {

constexpr std::string_view name_of(Status status) {
  return std::to_array<std::string_view>(
             {"finished", "interrupted", "stalled", "diverged", "failed"})
      .at(static_cast<std::size_t>(status));
}

struct NodeResult {
  std::optional<LinearModel> model;
  std::optional<Score> test;
  NodeProgress progress;  ///< The last that was heard.
  Status status = Status::finished;
  std::string cause;
  bool has_left = false;
  std::vector<Absence> missed;
  std::string why_lost;  ///< Empty unless the node was lost.
  std::vector<LinkTraffic> links;
};

/// A node's rows, which the job's model did not learn from after some time.
struct MissingData {
  Absence absence;
  std::size_t rows = 0;
};

/// How many gradients were applied at each delay.
struct Delays {
  std::map<std::uint64_t, std::uint64_t> gradients;

  [[nodiscard]] double mean() const;
  [[nodiscard]] std::uint64_t longest() const {
    return gradients.empty() ? 0 : gradients.rbegin()->first;
  }
};

struct SimulationRecord {
  std::uint64_t trace_hash = 0;
  double wall_seconds = 0;
};

/// What a job came to.
struct RunResult {
  Status status = Status::finished;
  std::string cause;  ///< Why it stalled, diverged or failed.
  std::vector<NodeResult> nodes;
  std::vector<NodeId> lost_nodes;
  std::vector<NodeId> cut_off_nodes;      ///< They ended out of reach of the main group.
  std::vector<MissingData> missing_data;  ///< Of both.

  std::optional<LinearModel>
      model;  ///< The mean over the main group. None if it diverged or failed.
  std::uint64_t objective_rows = 0;  ///< All the training rows, but for those of a lost host.
  double objective = 0;              ///< Of `model`, over those.
  double untrained_objective = 0;    ///< Of a model of zeros, or of a simplex's centre.
  std::optional<Score> test;
  double disagreement = 0;  ///< How far the furthest node's scores are from `model`'s, relatively.

  std::uint64_t rows_seen = 0;
  double epochs = 0;
  Traffic sent;
  RoundTrips round_trips;
  std::vector<CurvePoint> learning_curve;
  double load_seconds = 0;
  double train_seconds = 0;  ///< Virtual, in a simulation.
  std::optional<SimulationRecord> simulation;

  // Of the methods from the papers:
  std::optional<Tuning> tuning;
  std::uint64_t rounds = 0;  ///< On the node that got furthest.
  double gossip_rounds = 0;  ///< In one of them, on average.
  Delays delays;
  std::vector<Predicted> predicted;  ///< By each node, online.
  std::optional<Regret> regret;  ///< summarise() leaves this to measure_regret(), which is slow.
};

/// Such as "accuracy 84.21%, loss 0.4512".
std::string describe(const Score& score);

/// Such as "node 3 crashes at 2.00 s, until 4 s".
std::string describe(NodeId id, const InjectedFault& halt);

Status status_of(StopReason reason);

/// The name of a node's status, or "left".
inline std::string_view status_name(const NodeOutcome& outcome) {
  return outcome.has_left ? "left" : name_of(status_of(outcome.reason));
}

/// Combines and scores what the nodes ended with. `progress` is the last report of each.
RunResult summarise(const JobConfig& job, const JobData& data, std::vector<NodeOutcome> outcomes,
                    const std::vector<NodeProgress>& progress, History history,
                    const Evaluator& examine);

}  // namespace hearsay::internal
