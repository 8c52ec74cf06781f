#include <algorithm>
#include <csignal>

#include <fmt/format.h>

#include "cli/commands.h"
#include "cli/interrupt.h"
#include "cli/progress_line.h"
#include "runtime/job/names.h"
#include "runtime/train.h"

namespace hearsay::cli {
namespace {

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string introduction(const Job& job, const JobData& data) {
  return fmt::format("Training on {} of {}{}: {} loss, {}, {}", counted(data.rows, "row"),
                     counted(data.width, "feature"),
                     data.classes > 0 ? fmt::format(" in {} classes", data.classes) : "",
                     name_of(job.model.loss), job.algorithm.name,
                     counted(job.network.nodes, "node"));
}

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

void print_result(const Summary& summary, const OutputDirectory& out) {
  fmt::print("{} after {:.1f} epochs in {:.2f} s ({}, {:.1f} MB)\n",
             summary.status == Status::finished ? "Finished" : "Interrupted", summary.epochs,
             summary.train_seconds, counted(summary.sent.messages, "message"),
             static_cast<double>(summary.sent.bytes) / 1e6);
  fmt::print("  objective  {:.6g}\n", summary.objective);
  if (summary.test) {
    fmt::print("  test       {}{}\n", describe(*summary.test), accuracy_range(summary));
  }
  if (!summary.lost_nodes.empty()) {
    fmt::print("  lost       node {}\n", fmt::join(summary.lost_nodes, ", "));
  }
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
        fmt::format("this model is worse than one of zeros, whose objective is {:.6g}{}",
                    summary.untrained_objective, advice(job)));
  }
  if (summary.disagreement > 0.1) {
    found.push_back(
        fmt::format("the nodes' models still differ by {:.0f}%; train for longer, or on a "
                    "better connected network.topology",
                    100 * summary.disagreement));
  }
  return found;
}

}  // namespace

ExitCode train_command(const JobArguments& arguments) {
  const Job job = load_job(arguments.file, arguments.settings);
  const JobData data = load_job_data(job);
  OutputDirectory out(arguments.out);

  // Whoever reads the progress may go away, as `head` does; the model is still wanted.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  ProgressLine line;
  TrainOptions options;
  options.interrupt = watch_for_interrupt();
  options.on_progress = [&](const Progress& progress) { line.show(progress); };
  options.on_warning = [&](const std::string& text) { line.say("hearsay: " + text); };
  line.say(introduction(job, data));
  std::ranges::for_each(data.warnings, options.on_warning);
  const Summary summary = train(job, data, out, options);
  line.clear();

  if (!summary.model) {
    line.say(fmt::format("hearsay: training {}: {}{}. No model was written.",
                         name_of(summary.status), summary.cause,
                         summary.status == Status::diverged ? advice(job) : ""));
    return ExitCode::failed;
  }
  print_result(summary, out);
  std::ranges::for_each(doubts(summary, job), options.on_warning);
  return summary.lost_nodes.empty() ? ExitCode::finished : ExitCode::nodes_lost;
}

}  // namespace hearsay::cli
