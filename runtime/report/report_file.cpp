#include "runtime/report/report_file.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "runtime/formats/json_file.h"
#include "runtime/job/names.h"
#include "runtime/output/gap_text.h"
#include "runtime/output/summary_text.h"
#include "runtime/report/model_json.h"
#include "runtime/report/network_json.h"

namespace hearsay::internal {
namespace {

constexpr int report_format = 1;
constexpr std::size_t max_report_bytes = std::size_t{16} << 20U;

/// The expected type of each field. The first item of a list gives the type of all its items, and
/// null stands for an optional number.
constexpr std::string_view report_shape = R"({
  "status": "", "cause": "", "algorithm": "", "nodes": 0, "lost_nodes": 0, "simulated": false,
  "seconds": 0, "epochs": 0, "bytes_sent": 0, "objective": null, "test": null, "doubts": [""],
  "history": [{"seconds": 0, "rows": 0, "rounds": 0, "objective": 0, "worst_objective": 0,
               "test": null, "disagreement": 0}],
  "faults": [{"text": "", "from": 0, "until": null}],
  "groups": [{"first": 0, "nodes": 0, "state": "", "rows": 0, "bytes_sent": 0, "note": ""}],
  "links": [[0]], "links_left_out": 0, "round_trips": [[0]], "gradient_delays": [[0]], "job": ""
})";

constexpr std::string_view metrics_shape = R"([{"name": "", "mean": 0, "least": 0, "most": 0}])";
constexpr std::string_view trace_shape =
    R"([{"kind": "", "seconds": 0, "node": 0, "to": 0, "text": ""}])";

bool is_like(const Json& value, const Json& shape, std::string_view where) {
  if (shape.is_null()) {
    const bool is_score = where.ends_with("test") && value.is_object() &&
                          std::all_of(value.begin(), value.end(), std::mem_fn(&Json::is_number));
    return value.is_null() || value.is_number() || is_score;
  }
  return shape.is_number() ? value.is_number() : value.type() == shape.type();
}

void check_shape(const Json& value, const Json& shape, const std::string& where) {
  if (!is_like(value, shape, where)) {
    throw InputError(fmt::format("not a report file: \"{}\" is missing or is not of type {}", where,
                                 shape.is_null() ? "number" : shape.type_name()));
  }
  if (shape.is_array()) {
    for (const Json& item : value) {
      check_shape(item, shape.front(), where);
    }
  } else if (shape.is_object()) {
    for (const auto& field : shape.items()) {
      check_shape(value.value(field.key(), Json()), field.value(),
                  where + (where.empty() ? "" : ".") + field.key());
    }
  }
}

Json test_json(const std::optional<Score>& score) {
  if (!score) {
    return nullptr;
  }
  return {
      {"loss", score->mean_loss},
      {score->accuracy ? "accuracy" : "rmse", score->accuracy.value_or(score->rmse.value_or(0))}};
}

Json history_json(const std::vector<CurvePoint>& learning_curve) {
  Json list = Json::array();
  for (const CurvePoint& at : learning_curve) {
    if (std::isfinite(at.objective + at.worst_objective + at.disagreement)) {
      list.push_back({{"seconds", at.seconds},
                      {"rows", std::round(at.rows)},
                      {"rounds", at.rounds},
                      {"objective", at.objective},
                      {"worst_objective", at.worst_objective},
                      {"test", test_json(at.test)},
                      {"disagreement", at.disagreement}});
    }
  }
  return list;
}

/// Added to a report only if the nodes measured the model, so it is not part of `report_shape`.
constexpr std::string_view convergence_shape = R"({
  "headline": "", "tolerance": 0, "gaps": [{"seconds": 0, "bound": null, "estimate": null}]
})";

Json convergence_json(const RunResult& summary, const Measurement& measurement) {
  constexpr std::size_t max_points = 200;
  const auto or_null = [](std::optional<double> gap) { return gap ? Json(*gap) : Json(); };
  const std::vector<GapPoint>& history = measurement.history;
  const std::size_t stride = 1 + history.size() / max_points;
  Json gaps = Json::array();
  for (std::size_t at = (history.size() + stride - 1) % stride; at < history.size(); at += stride) {
    gaps.push_back({{"seconds", history[at].seconds},
                    {"bound", or_null(history[at].bound)},
                    {"estimate", or_null(history[at].estimate)}});
  }
  const auto nodes = static_cast<NodeId>(summary.nodes.size());
  return {{"headline", gap_headline(measurement, summary.status, nodes)},
          {"tolerance", measurement.tolerance},
          {"gaps", std::move(gaps)}};
}

std::string strength_of(const Fault& fault) {
  switch (fault.kind) {
    case FaultKind::drop:
    case FaultKind::duplicate:
      return fmt::format(" {:g}%", 100 * fault.probability);
    case FaultKind::delay:
      return fmt::format(" {:g} ± {:g} ms", fault.ms, fault.jitter_ms);
    case FaultKind::bandwidth:
      return fmt::format(" {:g} Mbit/s", fault.mbit);
    case FaultKind::slow:
      return fmt::format(" {:g}×", fault.factor);
    default:
      return "";
  }
}

/// Lists the injected faults, then the missing nodes that no injected fault explains.
Json faults_json(const RunResult& summary, const JobConfig& job) {
  constexpr std::size_t max_listed = 40;
  Json list = Json::array();
  const auto add = [&](const std::string& text, double from, std::optional<double> until) {
    if (list.size() < max_listed) {
      list.push_back({{"text", text}, {"from", from}, {"until", until ? Json(*until) : Json()}});
    }
  };
  for (const Fault& fault : job.faults) {
    const std::string links = fault.links.empty() ? "" : ", " + counted(fault.links.size(), "link");
    add(fmt::format("{}{}{}{}", name_of(fault.kind), strength_of(fault),
                    fault.nodes.empty() ? "" : ", " + name_nodes(fault.nodes), links),
        fault.from, fault.until);
  }
  for (const MissingData& data : summary.missing_data) {
    const auto explains = [&](const Fault& fault) {
      return (fault.kind == FaultKind::pause || fault.kind == FaultKind::crash) &&
             fault.hits(data.absence.node);
    };
    if (std::ranges::none_of(job.faults, explains)) {
      add(fmt::format("node {} missing", data.absence.node), data.absence.since, std::nullopt);
    }
  }
  return list;
}

Json round_trips_json(const RoundTrips& trips) {
  Json list = Json::array();
  for (std::size_t bin = 0; bin < trips.counts.size(); ++bin) {
    if (trips.counts[bin] > 0) {
      list.push_back({RoundTrips::seconds_at(bin), trips.counts[bin]});
    }
  }
  return list;
}

/// A histogram with bins of equal width. The width is 1 unless that would give too many bins.
Json gradient_delays_json(const Delays& delays) {
  constexpr std::uint64_t max_bins = 200;
  const std::uint64_t width = 1 + delays.max() / max_bins;
  std::map<std::uint64_t, std::uint64_t> bins;
  for (const auto& [delay, gradients] : delays.gradients) {
    bins[delay - delay % width] += gradients;
  }
  return bins;
}

Json trace_json(const std::vector<TraceEvent>& events) {
  constexpr std::array kinds{"delivered", "dropped", "lost", "fault", "note", "failure", "gap"};
  Json list = Json::array();
  for (const TraceEvent& event : events) {
    list.push_back({{"kind", kinds.at(static_cast<std::size_t>(event.kind))},
                    {"seconds", event.seconds},
                    {"node", event.node},
                    {"to", event.to},
                    {"text", event.text}});
  }
  return list;
}

/// The job as TOML, truncated because a job that contains a matrix can be very long.
std::string job_text(const JobConfig& job) {
  constexpr std::size_t max_line_length = 2000;
  constexpr std::size_t max_text_length = 50'000;
  const std::string whole = to_toml(job);
  std::string text;
  std::string_view rest = whole;
  while (!rest.empty() && text.size() < max_text_length) {
    const std::string_view line = take_line(rest);
    text += fmt::format("{}{}\n", line.substr(0, max_line_length),
                        line.size() > max_line_length ? " ... (cut short)" : "");
  }
  return rest.empty() ? text : text + "... (cut short)\n";
}

}  // namespace

std::string report_json(const RunResult& summary, const JobConfig& job, const JobData& data) {
  Json json{{"format", report_format},
            {"status", name_of(summary.status)},
            {"cause", summary.cause},
            {"algorithm", job.algorithm.name},
            {"nodes", summary.nodes.size()},
            {"lost_nodes", summary.lost_nodes.size()},
            {"simulated", summary.simulation.has_value()},
            {"seconds", summary.train_seconds},
            {"epochs", summary.epochs},
            {"bytes_sent", summary.sent.bytes},
            {"objective", summary.model ? Json(summary.objective) : Json()},
            {"test", summary.tested() != nullptr ? test_json(summary.tested()->model) : Json()},
            {"doubts", model_warnings(summary, job)},
            {"history", history_json(summary.learning_curve)},
            {"faults", faults_json(summary, job)}};
  if (summary.measurement) {
    json["convergence"] = convergence_json(summary, *summary.measurement);
  }
  if (summary.model) {
    json["model"] = model_json(score_sheet_of(summary, job));
  }
  json.update(network_json(summary, data.network->graph()));
  json["round_trips"] = round_trips_json(summary.round_trips);
  json["gradient_delays"] = gradient_delays_json(summary.delays);
  for (const auto& [name, range] : summary.metrics) {
    json["metrics"].push_back(
        {{"name", name}, {"mean", range.mean}, {"least", range.least}, {"most", range.most}});
  }
  if (summary.simulation && !summary.simulation->excerpt.empty()) {
    json["trace"] = trace_json(summary.simulation->excerpt);
  }
  json["job"] = job_text(job);
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string read_report_file(const std::filesystem::path& path) {
  return read_json_file(path, "report", max_report_bytes, [](const Json& document) {
    check_format(document, "report", report_format);
    check_shape(document, Json::parse(report_shape), "");
    for (const auto& [part, shape] :
         {std::pair("convergence", convergence_shape), std::pair("model", model_shape),
          std::pair("metrics", metrics_shape), std::pair("trace", trace_shape)}) {
      if (document.contains(part)) {
        check_shape(document[part], Json::parse(shape), part);
      }
    }
    for (const Json& link : document["links"]) {
      if (link.size() != 3 ||
          std::max(to_count<std::size_t>(link[0]), to_count<std::size_t>(link[1])) >=
              document["groups"].size()) {
        throw InputError(
            fmt::format("not a report file: the link {} does not join two of its groups",
                        link.dump().substr(0, 40)));
      }
    }
    return document.dump();
  });
}

}  // namespace hearsay::internal
