#include <csignal>

#include <fmt/format.h>

#include "cli/commands.h"
#include "cli/interrupt.h"
#include "cli/progress_line.h"
#include "runtime/launch/lone_node.h"

namespace hearsay::cli {

ExitCode node_command(const JobArguments& arguments, NodeId id) {
  const Job job = load_job(arguments.file, arguments.settings);
  check_hosts(job, id);
  const JobData data = load_job_data(job);

  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  ProgressLine line;
  LoneNodeOptions options{id, arguments.out.value_or(OutputDirectory::default_path),
                          arguments.resume};
  options.run.interrupt = watch_for_interrupt();
  options.run.on_progress = [&](const Progress& progress) { line.show(progress); };
  options.run.on_warning = [&](const std::string& text) { line.say("hearsay: " + text); };
  std::ranges::for_each(data.warnings, options.run.on_warning);
  const NodeOutcome outcome = run_lone_node(job, data, options);
  line.clear();

  const Status status = status_of(outcome.reason);
  fmt::print("Node {} {}{}{}\n", id, name_of(status), outcome.cause.empty() ? "" : ": ",
             outcome.cause);
  for (const Absence& absence : outcome.missed) {
    fmt::print("  lost       node {}: its rows went missing at {:.2f} s\n", absence.node,
               absence.since);
  }
  if (outcome.model) {
    fmt::print("  model      {}\n",
               (options.out / OutputDirectory::node_file(id, "model.json")).string());
  }
  if (status >= Status::diverged) {
    return ExitCode::failed;
  }
  if (!outcome.missed.empty()) {
    return ExitCode::nodes_lost;
  }
  return status == Status::stalled ? ExitCode::failed : ExitCode::finished;
}

}  // namespace hearsay::cli
