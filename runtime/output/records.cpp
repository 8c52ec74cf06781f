#include "runtime/output/records.h"

#include <nlohmann/json.hpp>

namespace hearsay {
namespace {

using Json = nlohmann::ordered_json;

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

}  // namespace

std::string summary_json(const Summary& summary, const Job& job) {
  const auto if_scored = [&](double number) { return summary.model ? Json(number) : Json(); };
  Json json{{"format", summary_format},
            {"status", name_of(summary.status)},
            {"algorithm", job.algorithm.name},
            {"nodes", summary.nodes.size()},
            {"lost_nodes", summary.lost_nodes},
            {"rows_seen", summary.rows_seen},
            {"epochs", summary.epochs},
            {"load_seconds", summary.load_seconds},
            {"train_seconds", summary.train_seconds},
            {"objective", if_scored(summary.objective)},
            {"test", score_json(summary.test)},
            {"disagreement", if_scored(summary.disagreement)},
            {"messages", summary.sent.messages},
            {"bytes_sent", summary.sent.bytes}};
  if (!summary.cause.empty()) {
    json["cause"] = summary.cause;
  }
  for (NodeId id = 0; const NodeSummary& node : summary.nodes) {
    Json entry = node_json(id++, node.progress);
    entry["test"] = score_json(node.test);
    if (!node.why_lost.empty()) {
      entry["lost"] = node.why_lost;
    }
    json["per_node"].push_back(std::move(entry));
  }
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string metrics_line(NodeId node, const NodeProgress& progress) {
  Json json = node_json(node, progress);
  json["loss"] = progress.loss ? Json(*progress.loss) : Json();
  return json.dump() + '\n';
}

}  // namespace hearsay
