#include "runtime/results/summary.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <fmt/format.h>

#include "actors/learner/registry.h"
#include "algorithms/model/loss.h"
#include "runtime/results/main_partition.h"

namespace hearsay::internal {
namespace {

// A model can blow up and still be finite. It has diverged if its objective is more than this many
// times that of an untrained model.
constexpr double divergence_ratio = 100;
constexpr std::size_t max_nodes_tested = 256;

int severity_of(Status status) {
  switch (status) {
    case Status::finished:
      return 0;
    case Status::interrupted:
      return 1;
    case Status::stalled:
      return 2;
    case Status::diverged:
      return 3;
    case Status::failed:
      break;
  }
  return 4;
}

/// The job's status is the most severe status of any node.
void merge_status(NodeId id, const NodeOutcome& outcome, RunResult& summary) {
  const Status status = status_of(outcome.reason);
  if (severity_of(status) > severity_of(summary.status) ||
      (status == summary.status && summary.cause.empty())) {
    summary.status = status;
    summary.cause = outcome.cause.empty() ? "" : fmt::format("on node {}, {}", id, outcome.cause);
  }
}

bool is_cut_off(NodeId id, const RunResult& summary) {
  return std::ranges::binary_search(summary.cut_off_nodes, id);
}

/// Sets the job's status, lost nodes and training time from the nodes' outcomes.
void read_outcomes(const std::vector<NodeOutcome>& outcomes, RunResult& summary) {
  double began = std::numeric_limits<double>::infinity();
  double ended = -began;
  for (NodeId id = 0; const NodeOutcome& outcome : outcomes) {
    NodeResult& node = summary.nodes[id];
    std::tie(node.status, node.cause, node.has_left, node.missed) =
        std::tuple(status_of(outcome.reason), outcome.cause, outcome.has_left, outcome.missed);
    node.links = outcome.links;
    node.measurement = outcome.measurement;
    summary.round_trips.add(outcome.round_trips);
    if (outcome.is_lost()) {
      summary.lost_nodes.push_back(id);
      node.why_lost = why_lost(outcome);
    } else if (outcome.reason == StopReason::diverged || !is_cut_off(id, summary)) {
      merge_status(id, outcome, summary);
    }
    if (outcome.model || outcome.measurement || outcome.stats.tuning) {
      began = std::min(began, outcome.began_at);
      ended = std::max(ended, outcome.ended_at);
    }
    ++id;
  }
  summary.train_seconds = std::max(0.0, ended - began);
  if (summary.lost_nodes.size() == outcomes.size()) {
    summary.status = Status::failed;
    summary.cause = "every node was lost; node 0: " + summary.nodes.front().why_lost;
  } else if (summary.status != Status::diverged &&
             std::ranges::none_of(
                 outcomes, [](const auto& node) { return node.model || node.measurement; })) {
    summary.status = Status::failed;
    summary.cause = "the node that held the model was lost";
  }
}

/// A resumed job that trained no further still lacks the rows that it lacked before.
void keep_earlier_losses(RunResult& summary) {
  if (summary.measurement->is_from_earlier) {
    for (const NodeId id : std::exchange(summary.cut_off_nodes, {})) {
      summary.lost_nodes.push_back(id);
      summary.nodes[id].why_lost = "it was missing when the job ended, before it was resumed";
    }
    std::ranges::sort(summary.lost_nodes);
  }
}

/// `members` is empty unless the cluster was open.
void add_nodes_that_never_joined(const std::vector<NodeId>& members, const JobData& data,
                                 Measurement& measurement) {
  for (NodeId id = 0; id < data.shard_rows.size() && !members.empty(); ++id) {
    if (!std::ranges::binary_search(members, id)) {
      measurement.missing.push_back({id, 0});
      measurement.missing_rows += data.shard_rows[id];
    }
  }
  std::ranges::sort(measurement.missing, {}, &Absence::node);
}

void add_network_errors(std::vector<NodeOutcome>& outcomes) {
  Doubles sum;
  std::vector<AlgorithmStats*> those;
  for (NodeOutcome& outcome : outcomes) {
    const Matrix& dual = outcome.stats.dual;
    if (dual.size() > 0 && those.empty()) {
      sum.setZero(dual.rows(), dual.cols());
    }
    if (dual.size() > 0 && dual.rows() == sum.rows() && dual.cols() == sum.cols()) {
      sum += dual.cast<double>();
      those.push_back(&outcome.stats);
    }
  }
  for (AlgorithmStats* stats : those) {
    stats->metrics["network_error"] =
        (stats->dual.cast<double>() - sum / static_cast<double>(those.size())).matrix().norm();
  }
}

void read_stats(const std::vector<NodeOutcome>& outcomes, RunResult& summary) {
  for (NodeId id = 0; id < outcomes.size(); ++id) {
    const AlgorithmStats& stats = outcomes[id].stats;
    summary.predicted.push_back(stats.predicted);
    summary.nodes[id].metrics = stats.metrics;
    for (const auto& [name, value] : stats.metrics) {
      MetricRange& range =
          summary.metrics.try_emplace(name, MetricRange{0, value, value}).first->second;
      range.mean += (value - range.mean) / static_cast<double>(++range.nodes);
      range.least = std::min(range.least, value);
      range.most = std::max(range.most, value);
    }
    if (stats.tuning && stats.rounds >= summary.rounds && !is_cut_off(id, summary)) {
      summary.tuning = stats.tuning;
      summary.rounds = stats.rounds;
      summary.gossip_rounds = static_cast<double>(stats.gossip_rounds) /
                              std::max(1.0, static_cast<double>(stats.rounds));
    }
    for (const auto& [delay, gradients] : stats.delays) {
      if (gradients > 0) {
        summary.delays.gradients[delay] += gradients;
      }
    }
  }
}

LinearModel mean_model(const std::vector<NodeOutcome>& outcomes, const RunResult& summary) {
  LinearModel mean;
  float count = 0;
  for (NodeId id = 0; id < outcomes.size(); ++id) {
    const std::optional<LinearModel>& model = outcomes[id].model;
    if (!model || is_cut_off(id, summary)) {
      continue;
    }
    if (++count == 1) {
      mean = *model;
      mean.precise = {};
    } else {
      mean.parameters += (model->parameters - mean.parameters) / count;
    }
  }
  return mean;
}

/// A lost node's rows count as missing from the time of its last report. Unless the nodes have said
/// when, a cut-off node's count from the last time that any cut-off node lost a neighbour.
void list_missing_data(const JobData& data, const std::vector<NodeOutcome>& outcomes,
                       RunResult& summary) {
  if (summary.measurement) {
    for (Absence absence : summary.measurement->missing) {
      if (outcomes.at(absence.node).is_lost()) {
        absence.since = summary.nodes[absence.node].progress.seconds;
      }
      summary.missing_data.push_back({absence, data.shard_rows.at(absence.node)});
    }
    return;
  }
  std::map<NodeId, double> since;
  double split_at = 0;
  for (NodeId id = 0; id < outcomes.size(); ++id) {
    for (const Absence& absence : outcomes[id].missed) {
      split_at = is_cut_off(id, summary) ? std::max(split_at, absence.since) : split_at;
    }
  }
  for (const NodeId id : summary.cut_off_nodes) {
    since[id] = split_at;
  }
  for (const NodeId id : summary.lost_nodes) {
    since[id] = summary.nodes[id].progress.seconds;
  }
  for (const auto& [id, seconds] : since) {
    summary.missing_data.push_back({{id, seconds}, data.shard_rows[id]});
  }
}

void score_models(const JobConfig& job, const JobData& data, std::vector<NodeOutcome> outcomes,
                  LinearModel model, History history, const Evaluator& evaluator,
                  RunResult& summary) {
  const std::vector<ModelSnapshots> snapshots =
      close_history(std::move(history), job, outcomes, summary);
  Evaluation evaluation;
  try {
    evaluation = evaluator(model, outcomes, snapshots);
  } catch (const ObjectiveFailed& error) {
    summary.status = Status::failed;
    summary.cause = error.what();
    return;
  }
  summary.model = std::move(model);
  const auto rows = std::max(1.0, static_cast<double>(evaluation.rows));
  summary.objective_rows = evaluation.rows;
  summary.disagreement = evaluation.disagreement;
  summary.objective = evaluation.loss_sum / rows + summary.penalty_of(job.model, *summary.model);
  if (summary.measurement) {
    summary.objective_rows = summary.measurement->rows;
    summary.objective = summary.measurement->objective;
  }
  summary.untrained_objective = evaluation.untrained_loss_sum / rows +
                                summary.penalty_of(job.model, untrained(job, *summary.model));
  // A custom objective may be zero or negative, so it has diverged only if it is not finite.
  const double limit = job.model.custom ? std::numeric_limits<double>::max()
                                        : divergence_ratio * summary.untrained_objective;
  if (evaluation.rows > 0 && !(summary.objective <= limit)) {
    summary.status = Status::diverged;
    summary.cause = fmt::format("the objective rose from {:.4g} to {:.4g}",
                                summary.untrained_objective, summary.objective);
    summary.model.reset();
    return;
  }

  const auto test = [&](const LinearModel& tested) {
    return data.test ? predict(tested, *data.test).scores : std::nullopt;
  };
  summary.test = test(*summary.model);
  const std::size_t tested_every = 1 + (outcomes.size() - 1) / max_nodes_tested;
  for (std::size_t id = 0; id < outcomes.size(); ++id) {
    if (auto& own = outcomes[id].model) {
      if (summary.test && id % tested_every == 0) {
        const bool is_same =
            summary.converged() && summary.measurement->covers(static_cast<NodeId>(id));
        summary.nodes[id].test = (is_same ? summary.test : test(*own)).value().model;
      }
      summary.nodes[id].model = std::move(own);
    }
  }
  summary.learning_curve = learning_curve_of(snapshots, evaluation, job, data, summary);
}

}  // namespace

const Assessment& RunResult::assessment() const {
  static const Assessment none;
  return measurement ? measurement->assessment : none;
}

const Scores* RunResult::tested() const {
  const std::optional<Scores>& scores = test ? test : assessment().holdout;
  return scores ? &*scores : nullptr;
}

double RunResult::penalty_of(ModelOptions options, const LinearModel& other) const {
  if (options.tunes_penalty() && measurement) {
    (options.tunes_l1 ? options.l1 : options.l2) = assessment().path.chosen;
  }
  return penalty(options, other.parameters, model.value().details.deviations);
}

double Delays::mean() const {
  double sum = 0;
  double total = 0;
  for (const auto& [delay, count] : gradients) {
    sum += static_cast<double>(delay) * static_cast<double>(count);
    total += static_cast<double>(count);
  }
  return sum / std::max(total, 1.0);
}

std::string describe(const Score& score) {
  const std::string unknown =
      score.rows_of_unknown_class == 0
          ? ""
          : fmt::format(" ({} of {} rows are of classes that the model has not seen)",
                        score.rows_of_unknown_class, score.rows);
  const bool has_loss = score.rows_of_unknown_class < score.rows;
  return fmt::format("{}{}{}",
                     score.accuracy ? fmt::format("accuracy {:.2f}%", 100 * *score.accuracy)
                                    : fmt::format("RMSE {:.5g}", score.rmse.value_or(0)),
                     has_loss ? fmt::format(", loss {:.5g}", score.mean_loss) : "", unknown);
}

std::string describe_in_full(const Score& score) {
  std::string text = describe(score);
  for (const auto& [name, value, digits] :
       {std::tuple("AUC", score.auc, 4), std::tuple("deviance", score.deviance, 8),
        std::tuple("MAE", score.mae, 5), std::tuple("R²", score.r2, 4)}) {
    // An R² of 1e-16 is rounding error.
    text += value ? fmt::format(", {} {:.{}g}", name,
                                value == score.r2 && std::abs(*value) < 1e-9 ? 0 : *value, digits)
                  : "";
  }
  return text;
}

std::string describe(NodeId id, const InjectedFault& fault) {
  return fmt::format("node {} {} at {:.2f} s, {}", id, fault.is_crash ? "crashes" : "pauses",
                     fault.at,
                     fault.until ? fmt::format("until {:g} s", *fault.until) : "for good");
}

Status status_of(StopReason reason) {
  switch (reason) {
    case StopReason::budget_spent:
      return Status::finished;
    case StopReason::interrupted:
      return Status::interrupted;
    case StopReason::stalled:
      return Status::stalled;
    case StopReason::diverged:
      return Status::diverged;
    case StopReason::failed:
      break;
  }
  return Status::failed;
}

RunResult summarise(const JobConfig& job, const JobData& data, std::vector<NodeOutcome> outcomes,
                    const std::vector<NodeProgress>& progress, History history,
                    const Evaluator& evaluator) {
  for (NodeOutcome& outcome : outcomes) {
    if (outcome.has_left) {
      outcome.model.reset();
    }
  }
  RunResult summary;
  summary.load_seconds = data.load_seconds;
  for (const NodeProgress& last : progress) {
    summary.nodes.emplace_back().progress = last;
    summary.rows_seen += last.work.rows;
    summary.sent.messages += last.sent.messages;
    summary.sent.bytes += last.sent.bytes;
  }
  summary.epochs = static_cast<double>(summary.rows_seen) / static_cast<double>(data.rows);
  summary.rows = data.rows;
  summary.cut_off_nodes = outside_main_partition(outcomes);
  read_outcomes(outcomes, summary);
  std::optional<LinearModel> concluded;
  if (const NodeOutcome* main = main_conclusion(outcomes);
      main != nullptr && has_model(summary.status)) {
    summary.measurement = main->measurement;
    concluded = main->measured_model();
    keep_earlier_losses(summary);
    add_nodes_that_never_joined(main->members, data, *summary.measurement);
  }
  list_missing_data(data, outcomes, summary);
  add_network_errors(outcomes);
  read_stats(outcomes, summary);
  if (find_algorithm(job.algorithm).traits.passes_one_model && !summary.converged()) {
    for (NodeId id = 0; id < outcomes.size(); ++id) {
      if (outcomes[id].stats.rounds < summary.rounds && !is_cut_off(id, summary)) {
        outcomes[id].model.reset();
      }
    }
  }
  if (has_model(summary.status)) {
    LinearModel model = concluded ? std::move(*concluded) : mean_model(outcomes, summary);
    score_models(job, data, std::move(outcomes), std::move(model), std::move(history), evaluator,
                 summary);
  }
  if (!summary.model) {
    summary.measurement.reset();
  }
  return summary;
}

}  // namespace hearsay::internal
