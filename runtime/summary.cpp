#include "runtime/summary.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include <fmt/format.h>

#include "actors/learner/registry.h"
#include "algorithms/geometry/geometry.h"
#include "algorithms/model/loss.h"
#include "algorithms/model/objective.h"
#include "runtime/main_group.h"

namespace hearsay {
namespace {

// Numbers can blow up and still be finite.
constexpr double diverged_above = 100;
constexpr std::size_t most_nodes_tested = 256;

double objective_of(const Model& model, const JobData& data, const ModelOptions& options) {
  double loss = 0;
  for (const Dataset& shard : data.shards) {
    if (const auto score = predict(model, shard).score) {
      loss += score->mean_loss * static_cast<double>(score->rows);
    }
  }
  return loss / static_cast<double>(data.rows) + penalty(options, model.parameters);
}

/// The gravest reason that any node stopped for is the job's status.
void note_reason(NodeId id, const NodeOutcome& outcome, Summary& summary) {
  const Status status = status_of(outcome.reason);
  if (status > summary.status || (status == summary.status && summary.cause.empty())) {
    summary.status = status;
    summary.cause = outcome.cause.empty() ? "" : fmt::format("on node {}, {}", id, outcome.cause);
  }
}

bool is_cut_off(NodeId id, const Summary& summary) {
  return std::ranges::binary_search(summary.cut_off_nodes, id);
}

/// Sets the status, the lost nodes and the time from what the nodes said.
void read_outcomes(const std::vector<NodeOutcome>& outcomes, Summary& summary) {
  double began = std::numeric_limits<double>::infinity();
  double ended = -began;
  for (NodeId id = 0; const NodeOutcome& outcome : outcomes) {
    if (outcome.reason == StopReason::failed) {
      summary.lost_nodes.push_back(id);
      summary.nodes[id].why_lost = outcome.cause;
    } else if (outcome.reason == StopReason::diverged || !is_cut_off(id, summary)) {
      note_reason(id, outcome, summary);
    }
    if (outcome.model || outcome.findings.tuning) {
      began = std::min(began, outcome.began_at);
      ended = std::max(ended, outcome.ended_at);
    }
    ++id;
  }
  summary.train_seconds = std::max(0.0, ended - began);
  if (summary.lost_nodes.size() == outcomes.size()) {
    summary.status = Status::failed;
    summary.cause = "every node was lost";
  } else if (summary.status != Status::diverged &&
             std::ranges::none_of(outcomes,
                                  [](const auto& node) { return node.model.has_value(); })) {
    summary.status = Status::failed;
    summary.cause = "the node that held the model was lost";
  }
}

void read_findings(const std::vector<NodeOutcome>& outcomes, Summary& summary) {
  for (NodeId id = 0; id < outcomes.size(); ++id) {
    const Findings& findings = outcomes[id].findings;
    summary.predicted.push_back(findings.predicted);
    if (findings.tuning && findings.rounds >= summary.rounds && !is_cut_off(id, summary)) {
      summary.tuning = findings.tuning;
      summary.rounds = findings.rounds;
      summary.gossip_rounds = static_cast<double>(findings.gossip_rounds) /
                              std::max(1.0, static_cast<double>(findings.rounds));
    }
    for (const DelayCount& count : findings.delays) {
      if (count.gradients > 0) {
        summary.delays.gradients[count.delay] += count.gradients;
      }
    }
  }
}

Model mean_model(const std::vector<NodeOutcome>& outcomes, const Summary& summary) {
  Model mean;
  float count = 0;
  for (NodeId id = 0; id < outcomes.size(); ++id) {
    const std::optional<Model>& model = outcomes[id].model;
    if (!model || is_cut_off(id, summary)) {
      continue;
    }
    if (++count == 1) {
      mean = *model;
    } else {
      mean.parameters += (model->parameters - mean.parameters) / count;
    }
  }
  return mean;
}

/// A lost node's rows are missing from its last report, and a cut-off node's from when it was
/// missed.
void list_missing_data(const JobData& data, const std::vector<NodeOutcome>& outcomes,
                       Summary& summary) {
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
    summary.missing_data.push_back({{id, seconds}, data.shards[id].size()});
  }
}

/// About a thousand rows, from all over the shards.
Dataset sample_rows(const JobData& data) {
  constexpr std::size_t wanted = 1024;
  const std::size_t stride = 1 + data.rows / wanted;
  Dataset sample;
  for (std::size_t next = 0; const Dataset& shard : data.shards) {
    std::vector<RowIndex> chosen;
    for (; next < shard.size(); next += stride) {
      chosen.push_back(static_cast<RowIndex>(next));
    }
    next -= shard.size();
    sample.append(shard.select(chosen));
  }
  return sample;
}

/// The size of a model's scores. Unlike that of its weights, it ignores the features' units.
double score_norm(const Matrix& parameters, const Dataset& sample) {
  std::vector<RowIndex> all(sample.size());
  std::iota(all.begin(), all.end(), 0);
  Matrix scores;
  score_rows(parameters, sample.rows, all, scores);
  return std::sqrt(scores.cast<double>().square().sum());
}

void score_models(const Job& job, const JobData& data, std::vector<NodeOutcome> outcomes,
                  Summary& summary) {
  Model model = mean_model(outcomes, summary);
  Model untrained = model;
  untrained.parameters =
      Geometry(job.model, model.parameters.rows(), PerColumn::Ones(model.parameters.cols()))
          .start();
  summary.objective = objective_of(model, data, job.model);
  summary.untrained_objective = objective_of(untrained, data, job.model);
  if (!(summary.objective <= diverged_above * summary.untrained_objective)) {
    summary.status = Status::diverged;
    summary.cause = fmt::format("the objective rose from {:.4g} to {:.4g}",
                                summary.untrained_objective, summary.objective);
    return;
  }

  const auto test = [&](const Model& tested) {
    return data.test ? predict(tested, *data.test).score : std::nullopt;
  };
  Dataset sample = sample_rows(data);
  densify_if_smaller(sample.rows);
  const double model_norm = std::max(score_norm(model.parameters, sample), 1e-30);
  const std::size_t tested_every = 1 + (outcomes.size() - 1) / most_nodes_tested;
  for (std::size_t id = 0; id < outcomes.size(); ++id) {
    if (auto& own = outcomes[id].model) {
      summary.disagreement =
          std::max(summary.disagreement,
                   score_norm(own->parameters - model.parameters, sample) / model_norm);
      summary.nodes[id].test = id % tested_every == 0 ? test(*own) : std::nullopt;
      summary.nodes[id].model = std::move(own);
    }
  }
  summary.test = test(model);
  summary.model = std::move(model);
}

}  // namespace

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
  return fmt::format("{}, loss {:.5g}{}",
                     score.accuracy ? fmt::format("accuracy {:.2f}%", 100 * *score.accuracy)
                                    : fmt::format("RMSE {:.5g}", score.rmse.value_or(0)),
                     score.mean_loss, unknown);
}

std::string describe(NodeId id, const NodeHalt& halt) {
  return fmt::format("node {} {} at {:.2f} s, {}", id, halt.is_crash ? "crashes" : "pauses",
                     halt.at, halt.until ? fmt::format("until {:g} s", *halt.until) : "for good");
}

Status status_of(StopReason reason) {
  return std::array{Status::finished, Status::interrupted, Status::stalled, Status::diverged,
                    Status::failed}
      .at(static_cast<std::size_t>(reason));
}

Summary summarise(const Job& job, const JobData& data, std::vector<NodeOutcome> outcomes,
                  const std::vector<NodeProgress>& progress) {
  Summary summary;
  summary.load_seconds = data.load_seconds;
  for (const NodeProgress& last : progress) {
    summary.nodes.emplace_back().progress = last;
    summary.rows_seen += last.work.rows;
    summary.sent.messages += last.sent.messages;
    summary.sent.bytes += last.sent.bytes;
  }
  summary.epochs = static_cast<double>(summary.rows_seen) / static_cast<double>(data.rows);
  summary.cut_off_nodes = outside_main_group(outcomes);
  read_outcomes(outcomes, summary);
  list_missing_data(data, outcomes, summary);
  read_findings(outcomes, summary);
  if (find_algorithm(job.algorithm.name).traits.passes_one_model) {
    for (NodeId id = 0; id < outcomes.size(); ++id) {
      if (outcomes[id].findings.rounds < summary.rounds && !is_cut_off(id, summary)) {
        outcomes[id].model.reset();
      }
    }
  }
  if (summary.status < Status::diverged) {
    score_models(job, data, std::move(outcomes), summary);
  }
  return summary;
}

}  // namespace hearsay
