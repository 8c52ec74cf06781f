#pragma once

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
#include "runtime/results/trace_event.h"

namespace hearsay::internal {

constexpr std::string_view name_of(Status status) {
  switch (status) {
    case Status::finished:
      return "finished";
    case Status::interrupted:
      return "interrupted";
    case Status::stalled:
      return "stalled";
    case Status::diverged:
      return "diverged";
    case Status::failed:
      break;
  }
  return "failed";
}

/// Whether a job or a node that ends with this status can have a usable model.
constexpr bool has_model(Status status) {
  switch (status) {
    case Status::finished:
    case Status::interrupted:
    case Status::stalled:
      return true;
    case Status::diverged:
    case Status::failed:
      break;
  }
  return false;
}

struct NodeResult {
  std::optional<LinearModel> model;
  std::optional<Score> test;    ///< Of the node's own model, on data.test.
  std::vector<double> crashes;  ///< The times at which it crashed, whether or not it came back.
  NodeProgress progress;        ///< The last progress report received from the node.
  Status status = Status::finished;
  std::string cause;
  bool has_left = false;
  std::vector<Absence> missed;  ///< The neighbours that it had lost when it ended.
  std::string why_lost;         ///< Empty unless the node was lost.
  std::vector<LinkTraffic> links;
  std::optional<Measurement> measurement;  ///< The one that this node ended with.
  std::map<std::string, double> metrics;   ///< The algorithm's own.
};

/// One of an algorithm's own metrics, over the nodes that gave it.
struct MetricRange {
  double mean = 0;
  double least = 0;
  double most = 0;
  std::size_t nodes = 0;
};

/// The rows of one node, which stopped contributing to the job's model at some time.
struct MissingData {
  Absence absence;
  std::size_t rows = 0;
};

/// A histogram of gradient delays: for each delay, the number of gradients applied with it.
struct Delays {
  std::map<std::uint64_t, std::uint64_t> gradients;

  [[nodiscard]] double mean() const;
  [[nodiscard]] std::uint64_t max() const {
    return gradients.empty() ? 0 : gradients.rbegin()->first;
  }
};

struct SimulationRecord {
  std::uint64_t trace_hash = 0;
  double wall_seconds = 0;
  std::vector<TraceEvent> excerpt{};  ///< Empty unless a trace was asked for.
};

/// The result of a job.
struct RunResult {
  Status status = Status::finished;
  std::string cause;  ///< Why it stalled, diverged or failed.
  std::vector<NodeResult> nodes;
  std::vector<NodeId> lost_nodes;
  std::vector<NodeId> cut_off_nodes;      ///< The nodes that ended outside the main partition.
  std::vector<MissingData> missing_data;  ///< For both the lost and the cut-off nodes.

  /// The model that the main partition concluded on, or else the mean of its nodes' models. Empty
  /// if the job diverged or failed.
  std::optional<LinearModel> model;
  std::optional<Measurement> measurement;  ///< Of `model`, if the nodes measured it.
  std::uint64_t rows = 0;                  ///< Of all the nodes.
  /// The number of training rows evaluated: all of them, except those that could not be reached.
  std::uint64_t objective_rows = 0;
  double objective = 0;            ///< The objective of `model` on those rows.
  double untrained_objective = 0;  ///< The objective of the model that training starts from.
  std::optional<Scores> test;      ///< On data.test.
  double disagreement = 0;         ///< See Evaluation::disagreement.

  std::uint64_t rows_seen = 0;
  double epochs = 0;
  Traffic sent;
  RoundTrips round_trips;
  std::vector<CurvePoint> learning_curve;
  double load_seconds = 0;
  double train_seconds = 0;  ///< Virtual time, in a simulation.
  std::optional<SimulationRecord> simulation;
  std::map<std::string, MetricRange> metrics;

  // Only the algorithms from the papers set the remaining fields.
  std::optional<Tuning> tuning;
  std::uint64_t rounds = 0;  ///< The most rounds that any node completed.
  double gossip_rounds = 0;  ///< The mean number of gossip rounds in each of those rounds.
  Delays delays;
  std::vector<Predicted> predicted;  ///< Each node's online predictions.
  std::optional<Regret> regret;      ///< Not set by summarise(), because measure_regret() is slow.

  [[nodiscard]] bool converged() const { return measurement && measurement->converged(); }

  /// Empty if the nodes did not measure the model.
  [[nodiscard]] const Assessment& assessment() const;

  /// The scores on data.test, or else on the held-out rows. Null if there are neither.
  [[nodiscard]] const Scores* tested() const;

  /// The job's penalties, as chosen, on some other model. There must be a `model`.
  [[nodiscard]] double penalty_of(ModelOptions options, const LinearModel& other) const;
};

/// For example, "accuracy 84.21%, loss 0.4512".
std::string describe(const Score& score);

/// The same, followed by the AUC, or by the deviance, the MAE and R².
std::string describe_in_full(const Score& score);

/// For example, "node 3 crashes at 2.00 s, until 4 s".
std::string describe(NodeId id, const InjectedFault& fault);

Status status_of(StopReason reason);

inline std::string why_lost(const NodeOutcome& outcome) {
  return outcome.has_left ? "it was told to leave" : outcome.cause;
}

/// Every node whose rows the job's model lacks. Without a measurement, only neighbours are known.
inline const std::vector<Absence>& missing_nodes_of(const NodeOutcome& outcome) {
  return outcome.measurement ? outcome.measurement->missing : outcome.missed;
}

/// The name of a node's status, or "left" if it was told to leave.
inline std::string_view status_name(const NodeOutcome& outcome) {
  return outcome.has_left ? "left" : name_of(status_of(outcome.reason));
}

/// Combines the nodes' outcomes into the job's result, and evaluates the model. `progress` holds
/// each node's last progress report.
RunResult summarise(const JobConfig& job, const JobData& data, std::vector<NodeOutcome> outcomes,
                    const std::vector<NodeProgress>& progress, History history,
                    const Evaluator& evaluator);

}  // namespace hearsay::internal
