#include "runtime/output/summary_json.h"

#include <fmt/format.h>

#include "runtime/formats/json_file.h"

namespace hearsay::internal {
namespace {

constexpr int summary_format = 1;

Json score_json(const std::optional<Score>& score) {
  if (!score) {
    return nullptr;
  }
  Json json{{"rows", score->rows}, {"loss", score->mean_loss}};
  if (score->accuracy) {
    json["accuracy"] = *score->accuracy;
  }
  if (score->rmse) {
    json["rmse"] = *score->rmse;
  }
  return json;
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
  const auto or_null = [](std::optional<double> gap) { return gap ? Json(*gap) : Json(); };
  json["converged"] = measurement && measurement->converged();
  json["gap_bound"] = measurement ? or_null(measurement->gap_bound) : Json();
  json["gap_estimate"] = measurement ? or_null(measurement->gap_estimate) : Json();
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
            {"test", score_json(summary.test)},
            {"disagreement", if_scored(summary.disagreement)},
            {"messages", summary.sent.messages},
            {"bytes_sent", summary.sent.bytes}};
  add_gaps(summary.measurement, json);
  if (!summary.cause.empty()) {
    json["cause"] = summary.cause;
  }
  if (summary.simulation) {
    json["trace_hash"] = fmt::format("{:016x}", summary.simulation->trace_hash);
    json["wall_seconds"] = summary.simulation->wall_seconds;
  }
  add_stats(summary, job, json);
  for (NodeId id = 0; const NodeResult& node : summary.nodes) {
    Json entry = node_json(id++, node.progress);
    entry["test"] = score_json(node.test);
    if (!node.why_lost.empty()) {
      entry["lost"] = node.why_lost;
    }
    json["per_node"].push_back(std::move(entry));
  }
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string node_summary_json(NodeId node, const NodeOutcome& outcome, const NodeProgress& last,
                              const std::optional<Score>& test,
                              const std::vector<std::size_t>& shard_rows) {
  Json json{{"format", summary_format}, {"status", status_name(outcome)}};
  if (!outcome.cause.empty()) {
    json["cause"] = outcome.cause;
  }
  json.update(node_json(node, last));
  json["test"] = score_json(test);
  const std::optional<Measurement>& measurement = outcome.measurement;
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
