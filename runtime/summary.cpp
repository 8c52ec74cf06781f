#include "runtime/summary.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include <fmt/format.h>

#include "algorithms/model/loss.h"
#include "algorithms/model/objective.h"

namespace hearsay {
namespace {

// Numbers can blow up and still be finite.
constexpr double diverged_above = 100;

double objective_of(const Model& model, const JobData& data, const ModelOptions& options) {
  double loss = 0;
  for (const Dataset& shard : data.shards) {
    if (const auto score = predict(model, shard).score) {
      loss += score->mean_loss * static_cast<double>(score->rows);
    }
  }
  return loss / static_cast<double>(data.rows) + penalty(options, model.parameters);
}

/// Sets the status, the lost nodes and the time from what the nodes said.
void read_outcomes(const std::vector<NodeOutcome>& outcomes, Summary& summary) {
  double began = std::numeric_limits<double>::infinity();
  double ended = -began;
  for (NodeId id = 0; const NodeOutcome& outcome : outcomes) {
    if (outcome.reason == StopReason::failed) {
      summary.lost_nodes.push_back(id);
      summary.nodes[id].why_lost = outcome.cause;
    } else if (outcome.reason == StopReason::diverged) {
      summary.status = Status::diverged;
      if (summary.cause.empty() && !outcome.cause.empty()) {
        summary.cause = fmt::format("on node {}, {}", id, outcome.cause);
      }
    } else if (outcome.reason == StopReason::interrupted && summary.status == Status::finished) {
      summary.status = Status::interrupted;
    }
    if (outcome.model) {
      began = std::min(began, outcome.began_at);
      ended = std::max(ended, outcome.ended_at);
    }
    ++id;
  }
  summary.train_seconds = std::max(0.0, ended - began);
  if (summary.lost_nodes.size() == outcomes.size()) {
    summary.status = Status::failed;
    summary.cause = "every node was lost";
  }
}

Model mean_model(const std::vector<NodeOutcome>& outcomes) {
  Model mean;
  float count = 0;
  for (const NodeOutcome& outcome : outcomes) {
    if (outcome.model && ++count == 1) {
      mean = *outcome.model;
    } else if (outcome.model) {
      mean.parameters += (outcome.model->parameters - mean.parameters) / count;
    }
  }
  return mean;
}

/// The size of a model's scores on a few rows of each shard. Unlike the size of its weights, this
/// does not depend on the features' units.
double score_norm(const Matrix& parameters, const JobData& data) {
  double squares = 0;
  Matrix scores;
  for (const Dataset& shard : data.shards) {
    std::vector<RowIndex> sample(std::min(shard.size(), 1 + 1024 / data.shards.size()));
    std::iota(sample.begin(), sample.end(), 0);
    score_rows(parameters, shard.rows, sample, scores);
    squares += scores.cast<double>().square().sum();
  }
  return std::sqrt(squares);
}

void score_models(const Job& job, const JobData& data, std::vector<NodeOutcome> outcomes,
                  Summary& summary) {
  Model model = mean_model(outcomes);
  const Model untrained{model.loss, model.classes, model.parameters * 0};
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
  const double model_norm = std::max(score_norm(model.parameters, data), 1e-30);
  for (std::size_t id = 0; id < outcomes.size(); ++id) {
    if (auto& own = outcomes[id].model) {
      summary.disagreement = std::max(
          summary.disagreement, score_norm(own->parameters - model.parameters, data) / model_norm);
      summary.nodes[id].test = test(*own);
      summary.nodes[id].model = std::move(own);
    }
  }
  summary.test = test(model);
  summary.model = std::move(model);
}

}  // namespace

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
  read_outcomes(outcomes, summary);
  if (summary.status == Status::finished || summary.status == Status::interrupted) {
    score_models(job, data, std::move(outcomes), summary);
  }
  return summary;
}

}  // namespace hearsay
