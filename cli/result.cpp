#include "cli/result.h"

#include <algorithm>
#include <span>

#include <fmt/format.h>

#include "runtime/job/names.h"

namespace hearsay::cli {
namespace {

/// Such as "; the nodes' own models 84.10% to 84.32%".
std::string accuracy_range(const Summary& summary) {
  std::vector<double> percents;
  for (const NodeSummary& node : summary.nodes) {
    if (node.test && node.test->accuracy) {
      percents.push_back(100 * *node.test->accuracy);
    }
  }
  if (percents.size() < 2) {
    return "";
  }
  const auto range = std::ranges::minmax(percents);
  return fmt::format("; the nodes' own models {:.2f}% to {:.2f}%", range.min, range.max);
}

void print_findings(const Summary& summary) {
  if (const auto& tuning = summary.tuning) {
    fmt::print("  rounds     {}, with {}{}\n", summary.rounds,
               tuning->batch == full_batch ? "full batches"
                                           : "batches of " + counted(tuning->batch, "row"),
               summary.gossip_rounds > 0
                   ? fmt::format(" and {:.4g} exchanges each", summary.gossip_rounds)
                   : "");
  }
  if (!summary.delays.gradients.empty()) {
    fmt::print("  delays     mean {:.4g}, max {}\n", summary.delays.mean(),
               summary.delays.longest());
  }
  if (const auto& regret = summary.regret) {
    fmt::print("  regret     {:.6g}, or {:.4g} a row, over {} of which {} came during averaging\n",
               regret->total(), regret->per_row(), counted(regret->predicted.rows, "row"),
               regret->predicted.missed_rows);
  }
  if (summary.simulation) {
    fmt::print("  trace      {:016x}\n", summary.simulation->trace_hash);
  }
}

void print_missing_data(const Summary& summary) {
  constexpr std::size_t most_listed = 12;
  const auto all = std::span(summary.missing_data);
  for (const MissingData& data : all.first(std::min(all.size(), most_listed))) {
    const NodeId id = data.absence.node;
    fmt::print("  {:<10} node {}: its {} went missing at {:.2f} s\n",
               summary.nodes[id].why_lost.empty() ? "cut off" : "lost", id,
               counted(data.rows, "row"), data.absence.since);
  }
  if (all.size() > most_listed) {
    fmt::print("             and {} more, in summary.json\n", all.size() - most_listed);
  }
}

std::string duration_of(const Summary& summary) {
  return summary.simulation ? fmt::format("{:.4g} virtual s and {:.2f} real s",
                                          summary.train_seconds, summary.simulation->wall_seconds)
                            : fmt::format("{:.2f} s", summary.train_seconds);
}

void print_result(const Summary& summary, const OutputDirectory& out) {
  std::string status(name_of(summary.status));
  status.front() = static_cast<char>(std::toupper(status.front()));
  fmt::print("{} after {:.1f} epochs in {} ({}, {:.1f} MB)\n", status, summary.epochs,
             duration_of(summary), counted(summary.sent.messages, "message"),
             static_cast<double>(summary.sent.bytes) / 1e6);
  fmt::print("  objective  {:.6g}\n", summary.objective);
  if (summary.test) {
    fmt::print("  test       {}{}\n", describe(*summary.test), accuracy_range(summary));
  }
  print_findings(summary);
  print_missing_data(summary);
  fmt::print("  model      {}\n", (out.path() / "model.json").string());
}

std::string advice(const Job& job) {
  return job.algorithm.step ? "; lower algorithm.step, or leave it out to have it chosen" : "";
}

/// Reasons not to trust a model that was written.
std::vector<std::string> doubts(const Summary& summary, const Job& job) {
  std::vector<std::string> found;
  if (summary.objective > 1.01 * summary.untrained_objective) {
    found.push_back(
        fmt::format("this model is worse than an untrained one, whose objective is {:.6g}{}",
                    summary.untrained_objective, advice(job)));
  }
  if (summary.rows_seen == 0) {
    found.emplace_back("the job ended before any row was learned from, so the model is untrained");
  }
  if (summary.regret && summary.regret->predicted.shed_rows > 0) {
    found.push_back(fmt::format("the regret leaves out {} rows that came too fast to be predicted",
                                summary.regret->predicted.shed_rows));
  }
  if (summary.status == Status::stalled) {
    found.push_back("the rounds could not go on: " + summary.cause);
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

}  // namespace

void introduce(std::string_view verb, const Job& job, const JobData& data, Console& console) {
  console.say(
      {Level::info, fmt::format("{} on {} of {}{}: {} loss, {}, {}", verb,
                                job.data.stream ? "streams" : counted(data.rows, "row"),
                                counted(data.width, "feature"),
                                data.classes > 0 ? fmt::format(" in {} classes", data.classes) : "",
                                name_of(job.model.loss), job.algorithm.name,
                                counted(job.network.nodes, "node"))});
  for (const std::string& warning : data.warnings) {
    console.say({Level::warning, warning});
  }
}

ExitCode conclude(const Summary& summary, const Job& job, const OutputDirectory& out,
                  Console& console) {
  console.clear();
  if (!summary.model) {
    console.say({Level::error, fmt::format("training {}: {}{}. No model was written.",
                                           name_of(summary.status), summary.cause,
                                           summary.status == Status::diverged ? advice(job) : "")});
    return ExitCode::failed;
  }
  print_result(summary, out);
  for (const std::string& doubt : doubts(summary, job)) {
    console.say({Level::warning, doubt});
  }
  if (!summary.lost_nodes.empty()) {
    return ExitCode::nodes_lost;
  }
  return summary.status == Status::stalled ? ExitCode::failed : ExitCode::finished;
}

}  // namespace hearsay::cli
