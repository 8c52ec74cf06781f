#include "runtime/output/summary_json.h"

#include <fmt/format.h>

#include "runtime/formats/encoding_json.h"

namespace hearsay::internal {
namespace {

constexpr int summary_format = 1;

Json number_or_null(std::optional<double> number) { return number ? Json(*number) : Json(); }

Json score_json(const Score& score, const LinearModel& model) {
  Json json{{"rows", score.rows}, {"loss", score.mean_loss}};
  for (const auto& [name, value] :
       {std::pair("accuracy", score.accuracy), std::pair("auc", score.auc),
        std::pair("rmse", score.rmse), std::pair("mae", score.mae), std::pair("r2", score.r2),
        std::pair("deviance", score.deviance)}) {
    if (value) {
      json[name] = *value;
    }
  }
  for (std::size_t at = 0; const ClassScore& own : score.classes) {
    json["classes"].push_back({{"class", class_json(*model.encoding, model.classes.at(at++))},
                               {"weight", own.weight},
                               {"precision", number_or_null(own.precision)},
                               {"recall", number_or_null(own.recall)}});
  }
  return json;
}

/// `model` is used only if there are scores.
Json scores_json(const Scores* scores, const LinearModel* model) {
  if (scores == nullptr || model == nullptr) {
    return nullptr;
  }
  Json json = score_json(scores->model, *model);
  json["baseline"] = scores->baseline ? score_json(*scores->baseline, *model) : Json();
  return json;
}

template <class T>
const T* pointer_to(const std::optional<T>& maybe) {
  return maybe ? &*maybe : nullptr;
}

/// Without a test file, "test" has the scores on the held-out rows.
void add_scores(const std::optional<Scores>& test, const Assessment& assessment,
                const LinearModel* model, Json& json) {
  json["test"] = scores_json(pointer_to(test ? test : assessment.holdout), model);
  json["holdout"] = scores_json(pointer_to(assessment.holdout), model);
  json["training"] = scores_json(pointer_to(assessment.training), model);
  if (!assessment.path.points.empty()) {
    Json& tuning = json["cross_validation"] = {{"chosen", assessment.path.chosen}};
    for (const PenaltyPath::Point& point : assessment.path.points) {
      tuning["path"].push_back(
          {{"strength", point.strength}, {"loss", point.loss}, {"error", point.error}});
    }
  }
}

/// Adds the job's model's scores on one node's own rows.
void add_node_scores(NodeId node, const Assessment& assessment, const LinearModel* model,
                     Json& json) {
  if (const Scores* own = assessment.of_node(node)) {
    json[assessment.holdout ? "holdout" : "training"] = scores_json(own, model);
  }
}

Json node_json(NodeId node, const NodeProgress& progress) {
  return {{"node", node},
          {"seconds", progress.seconds},
          {"rows_seen", progress.work.rows},
          {"steps", progress.work.steps},
          {"messages", progress.sent.messages},
          {"bytes_sent", progress.sent.bytes}};
}

Json missing_json(const std::vector<MissingData>& missing) {
  Json list = Json::array();
  for (const MissingData& data : missing) {
    list.push_back(
        {{"node", data.absence.node}, {"rows", data.rows}, {"from_seconds", data.absence.since}});
  }
  return list;
}

void add_gaps(const std::optional<Measurement>& measurement, Json& json) {
  json["converged"] = measurement && measurement->converged();
  json["gap_bound"] = measurement ? number_or_null(measurement->gap_bound) : Json();
  json["gap_estimate"] = measurement ? number_or_null(measurement->gap_estimate) : Json();
  json["tolerance"] = measurement ? Json(measurement->tolerance) : Json();
}

Json tuning_json(const Tuning& tuning, const JobConfig& job) {
  return {{"batch", tuning.batch == full_batch ? Json("full") : Json(tuning.batch)},
          {"step", tuning.step.step},
          {"smoothness", tuning.step.smoothness},
          {"step_offset", tuning.step.offset},
          {"step_power", tuning.step.power},
          {"standardised", !job.algorithm.step}};
}

/// Adds the fields that only some algorithms report.
void add_stats(const RunResult& summary, const JobConfig& job, Json& json) {
  if (summary.tuning) {
    json["rounds"] = summary.rounds;
    json["tuning"] = tuning_json(*summary.tuning, job);
  }
  if (summary.gossip_rounds > 0) {
    json["gossip_rounds"] = summary.gossip_rounds;
  }
  if (const Delays& delays = summary.delays; !delays.gradients.empty()) {
    json["delays"] = {{"mean", delays.mean()}, {"max", delays.max()}, {"counts", delays.gradients}};
  }
  if (const auto& regret = summary.regret) {
    json["regret"] = {{"total", regret->total()},
                      {"per_row", regret->per_row()},
                      {"rows", regret->predicted.rows},
                      {"missed_rows", regret->predicted.missed_rows},
                      {"shed_rows", regret->predicted.shed_rows},
                      {"loss_sum", regret->predicted.loss_sum},
                      {"best_loss_sum", regret->best_loss_sum}};
  }
}

}  // namespace

std::string summary_json(const RunResult& summary, const JobConfig& job) {
  const auto if_scored = [&](double number) { return summary.model ? Json(number) : Json(); };
  Json json{{"format", summary_format},
            {"status", name_of(summary.status)},
            {"algorithm", job.algorithm.name},
            {"nodes", summary.nodes.size()},
            {"lost_nodes", summary.lost_nodes},
            {"cut_off_nodes", summary.cut_off_nodes},
            {"missing_data", missing_json(summary.missing_data)},
            {"rows_seen", summary.rows_seen},
            {"epochs", summary.epochs},
            {"load_seconds", summary.load_seconds},
            {"train_seconds", summary.train_seconds},
            {"objective", if_scored(summary.objective)},
            {"objective_rows", summary.objective_rows},
            {"disagreement", if_scored(summary.disagreement)},
            {"messages", summary.sent.messages},
            {"bytes_sent", summary.sent.bytes}};
  add_gaps(summary.measurement, json);
  const LinearModel* model = pointer_to(summary.model);
  add_scores(summary.test, summary.assessment(), model, json);
  if (!summary.cause.empty()) {
    json["cause"] = summary.cause;
  }
  if (summary.simulation) {
    json["trace_hash"] = fmt::format("{:016x}", summary.simulation->trace_hash);
    json["wall_seconds"] = summary.simulation->wall_seconds;
  }
  add_stats(summary, job, json);
  for (NodeId id = 0; const NodeResult& node : summary.nodes) {
    Json entry = node_json(id, node.progress);
    add_node_scores(id++, summary.assessment(), model, entry);
    entry["test"] = node.test && model != nullptr ? score_json(*node.test, *model) : Json();
    if (!summary.test) {
      entry["test"] = entry.value("holdout", Json());
    }
    if (!node.metrics.empty()) {
      entry["metrics"] = node.metrics;
    }
    if (!node.crashes.empty()) {
      entry["crashed_at"] = node.crashes;
    }
    if (!node.why_lost.empty()) {
      entry["lost"] = node.why_lost;
    }
    json["per_node"].push_back(std::move(entry));
  }
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string node_summary_json(NodeId node, const NodeOutcome& outcome, const NodeProgress& last,
                              const std::optional<Scores>& test,
                              const std::vector<std::size_t>& shard_rows) {
  Json json{{"format", summary_format}, {"status", status_name(outcome)}};
  if (!outcome.cause.empty()) {
    json["cause"] = outcome.cause;
  }
  json.update(node_json(node, last));
  const std::optional<Measurement>& measurement = outcome.measurement;
  const Assessment assessment = measurement ? measurement->assessment : Assessment();
  const LinearModel* model = measurement ? &outcome.measured_model() : pointer_to(outcome.model);
  add_scores(test, assessment, model, json);
  for (const NodeScores& other : assessment.nodes) {
    Json entry{{"node", other.node}};
    add_node_scores(other.node, assessment, model, entry);
    json["per_node"].push_back(std::move(entry));
  }
  json["objective"] = measurement ? Json(measurement->objective) : Json();
  json["objective_rows"] = measurement ? measurement->rows : 0;
  add_gaps(measurement, json);
  json["lost_nodes"] = json["missing_data"] = Json::array();
  for (const Absence& absence : missing_nodes_of(outcome)) {
    Json rows;
    if (!shard_rows.empty()) {
      rows = shard_rows.at(absence.node);
    } else if (measurement && measurement->missing.size() == 1) {
      rows = measurement->missing_rows;
    }
    json["lost_nodes"].push_back(absence.node);
    json["missing_data"].push_back(
        {{"node", absence.node}, {"rows", rows}, {"from_seconds", absence.since}});
  }
  json["warnings"] = measurement ? Json(measurement->warnings) : Json::array();
  if (!outcome.stats.metrics.empty()) {
    json["metrics"] = outcome.stats.metrics;
  }
  if (!outcome.members.empty()) {
    json["members"] = outcome.members;
  }
  json["missing_neighbours"] = Json::array();
  for (const Absence& absence : outcome.missed) {
    json["missing_neighbours"].push_back({{"node", absence.node}, {"from_seconds", absence.since}});
  }
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string metrics_line(NodeId node, const NodeProgress& progress) {
  Json json = node_json(node, progress);
  json["loss"] = progress.loss ? Json(*progress.loss) : Json();
  return json.dump() + '\n';
}

}  // namespace hearsay::internal
