#include "runtime/output/summary_text.h"

#include <algorithm>
#include <span>

#include <fmt/format.h>

#include "data/text/input_file.h"
#include "runtime/job/names.h"
#include "runtime/output/gap_text.h"
#include "runtime/output/score_text.h"
#include "runtime/system/log.h"
#include "runtime/system/output_directory.h"

namespace hearsay::internal {
namespace {

/// For example, "; the nodes' own models 84.10% to 84.32%".
std::string accuracy_range(const RunResult& summary) {
  std::vector<double> percents;
  for (const NodeResult& node : summary.nodes) {
    if (node.test && node.test->accuracy) {
      percents.push_back(100 * *node.test->accuracy);
    }
  }
  if (percents.size() < 2 || summary.converged()) {
    return "";
  }
  const auto range = std::ranges::minmax(percents);
  return fmt::format("; the nodes' own models {:.2f}% to {:.2f}%", range.min, range.max);
}

void add_stats_text(const RunResult& summary, std::string& text) {
  if (const auto& tuning = summary.tuning) {
    text += fmt::format("  rounds     {}, with {}{}\n", summary.rounds,
                        tuning->batch == full_batch ? "full batches"
                                                    : "batches of " + counted(tuning->batch, "row"),
                        summary.gossip_rounds > 0
                            ? fmt::format(" and {:.4g} exchanges each", summary.gossip_rounds)
                            : "");
  }
  if (!summary.delays.gradients.empty()) {
    text += fmt::format("  delays     mean {:.4g}, max {}\n", summary.delays.mean(),
                        summary.delays.max());
  }
  if (const auto& regret = summary.regret) {
    text += fmt::format(
        "  regret     {:.6g}, or {:.4g} a row, over {} of which {} came during averaging\n",
        regret->total(), regret->per_row(), counted(regret->predicted.rows, "row"),
        regret->predicted.missed_rows);
  }
  for (const auto& [name, range] : summary.metrics) {
    text += fmt::format("  metric     {}: mean {:.4g}, from {:.4g} to {:.4g}\n", printable(name),
                        range.mean, range.least, range.most);
  }
  if (summary.simulation) {
    text += fmt::format("  trace      {:016x}\n", summary.simulation->trace_hash);
  }
}

void add_missing_data(const RunResult& summary, std::string& text) {
  constexpr std::size_t max_listed = 12;
  const auto all = std::span(summary.missing_data);
  for (const MissingData& data : all.first(std::min(all.size(), max_listed))) {
    const NodeId id = data.absence.node;
    text += fmt::format("  {:<10} node {}: its {} went missing at {:.2f} s\n",
                        summary.nodes[id].why_lost.empty() ? "cut off" : "lost", id,
                        counted(data.rows, "row"), data.absence.since);
  }
  if (all.size() > max_listed) {
    text += fmt::format("             and {} more, in summary.json\n", all.size() - max_listed);
  }
}

std::string duration_of(const RunResult& summary) {
  return summary.simulation ? fmt::format("{:.4g} virtual s and {:.2f} real s",
                                          summary.train_seconds, summary.simulation->wall_seconds)
                            : fmt::format("{:.2f} s", summary.train_seconds);
}

std::string advice(const JobConfig& job) {
  return job.algorithm.step ? "; lower algorithm.step, or leave it out to have it chosen" : "";
}

}  // namespace

std::string summary_text(const RunResult& summary, const JobConfig& job,
                         const std::filesystem::path& out) {
  if (!summary.model) {
    return fmt::format("training {}: {}{}. No model was written.", name_of(summary.status),
                       summary.cause, summary.status == Status::diverged ? advice(job) : "");
  }
  const std::optional<Measurement>& measurement = summary.measurement;
  std::string text =
      measurement ? gap_headline(*measurement, summary.status, job.network.nodes) + "\n" : "";
  std::string status(name_of(summary.status));
  status.front() = static_cast<char>(std::toupper(status.front()));
  text += fmt::format("{} after {:.1f} epochs in {} ({}, {:.1f} MB)\n", status, summary.epochs,
                      duration_of(summary), counted(summary.sent.messages, "message"),
                      static_cast<double>(summary.sent.bytes) / 1e6);
  if (measurement) {
    text += gap_lines(*measurement, summary.status, job);
  } else {
    text += fmt::format("  objective  {:.6g}{}\n", summary.objective,
                        summary.objective_rows < summary.rows
                            ? fmt::format(", over only the {} that could be reached",
                                          counted(summary.objective_rows, "row"))
                            : "");
  }
  text += score_lines(score_sheet_of(summary, job), accuracy_range(summary));
  add_stats_text(summary, text);
  add_missing_data(summary, text);
  return out.empty() ? text
                     : text + fmt::format("  model      {}\n", (out / "model.json").string()) +
                           fmt::format("  report     {}\n", (out / "report.html").string());
}

std::string node_summary_text(NodeId id, const NodeOutcome& outcome, const JobConfig& job,
                              const std::filesystem::path& out) {
  const Status status = status_of(outcome.reason);
  const std::optional<Measurement>& measurement = outcome.measurement;
  const NodeId nodes =
      job.network.is_open ? static_cast<NodeId>(outcome.members.size()) : job.network.nodes;
  std::string text = measurement ? gap_headline(*measurement, status, nodes) + "\n" : "";
  text += fmt::format("Node {} {}{}{}\n", id, status_name(outcome),
                      outcome.cause.empty() ? "" : ": ", printable(outcome.cause));
  if (measurement) {
    if (job.network.is_open) {
      text += fmt::format("  covers     {} on {}\n", counted(measurement->rows, "row"),
                          counted(nodes - measurement->missing.size(), "node"));
    }
    text += gap_lines(*measurement, status, job);
    text += score_lines({outcome.measured_model(), job.model, nullptr, measurement->assessment});
  }
  for (const Absence& absence : missing_nodes_of(outcome)) {
    text += fmt::format("  lost       node {}: its rows went missing at {:.2f} s\n", absence.node,
                        absence.since);
  }
  const auto add_file = [&](std::string_view label, std::string_view name) {
    text +=
        fmt::format("  {:<10} {}\n", label, (out / OutputDirectory::node_file(id, name)).string());
  };
  if (outcome.model && !out.empty()) {
    add_file("model", "model.json");
  }
  if (measurement && !measurement->converged() && !out.empty()) {
    add_file("job model", "job-model.json");
  }
  return text;
}

std::vector<std::string> model_warnings(const RunResult& summary, const JobConfig& job) {
  std::vector<std::string> found;
  if (!summary.model) {
    return found;
  }
  found = gap_warnings(summary.measurement, summary.status, job);
  add_score_warnings(score_sheet_of(summary, job), found);
  if (!summary.converged() &&
      summary.objective >
          summary.untrained_objective + 0.01 * std::abs(summary.untrained_objective)) {
    found.push_back(
        fmt::format("this model is worse than an untrained one, whose objective is {:.6g}{}",
                    summary.untrained_objective, advice(job)));
  }
  if (summary.rows_seen == 0 && !summary.converged()) {
    found.emplace_back("the job ended before any row was learned from, so the model is untrained");
  }
  if (summary.regret && summary.regret->predicted.shed_rows > 0) {
    found.push_back(
        fmt::format("the regret leaves out {} rows that were dropped because they arrived too fast",
                    summary.regret->predicted.shed_rows));
  }
  if (summary.status == Status::stalled) {
    found.push_back("training stalled: " + summary.cause);
  }
  if (!summary.cut_off_nodes.empty()) {
    found.push_back(fmt::format("{} ended out of reach of the rest, and had no part in model.json",
                                name_nodes(summary.cut_off_nodes)));
  } else if (summary.disagreement > 0.1 && job.algorithm.name != "local") {
    found.push_back(
        fmt::format("the nodes' models still differ by {:.0f}%; train for longer, or on a "
                    "better connected network.topology",
                    100 * summary.disagreement));
  }
  return found;
}

void log_job_start(std::string_view verb, const JobConfig& job, const JobData& data,
                   const Log& log) {
  if (!data.reading.empty()) {
    log({Level::info, "Read " + data.reading});
  }
  log({Level::info,
       fmt::format(
           "{} on {} of {}{}: {} loss, {}, {}", verb,
           job.data.stream ? "streams" : counted(data.rows, job.model.custom ? "term" : "row"),
           counted(data.width, "feature"),
           data.classes.size() > 1 ? fmt::format(" in {} classes", data.classes.size()) : "",
           name_of(job.model.loss), job.algorithm.name,
           job.network.is_open ? "open to joining nodes" : counted(job.network.nodes, "node"))});
  if (!data.start.empty()) {
    log({Level::info, "Starting from " + data.start});
  }
  if (data.held_out_rows > 0) {
    log({Level::info, fmt::format("Holding out {} to score the model on",
                                  counted(data.held_out_rows, "more row"))});
  }
  for (const std::string& warning : data.warnings) {
    log.warn(warning);
  }
}

}  // namespace hearsay::internal
