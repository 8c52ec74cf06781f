#include <set>

#include "cli/address_wait.h"
#include "cli/commands.h"
#include "cli/conclusion.h"
#include "cli/node_ids.h"
#include "cli/signals.h"
#include "hearsay/job.h"
#include "runtime/system/machine.h"

// The commands train, simulate, launch and node, which are thin layers over the public API.
namespace hearsay::internal::cli {
namespace {

/// The job and options of a command. Until the job starts there is nothing to save, so a signal
/// ends the process at once.
class Session {
 public:
  Session(const JobArguments& arguments, Console& console)
      : job{arguments.file.value_or(""), arguments.settings},
        signals(watch_for_signals()),
        quit_(std::in_place, signals) {
    options.out = arguments.out_or_default();
    options.resume = arguments.resume;
    options.out_may_vary = !arguments.out;
    options.on_start = [this] { quit_.reset(); };
    options.on_progress = [&console](const Progress& progress) { console.show(progress); };
    options.on_log = [&console](const LogRecord& record) { console.say(record); };
    options.metrics = arguments.metrics.value_or("");
  }

  hearsay::Job job;
  hearsay::RunOptions options;
  Signals signals;

 private:
  std::optional<QuitOnSignal> quit_;
};

}  // namespace

ExitCode train_command(const JobArguments& arguments, Console& console) {
  Session session(arguments, console);
  session.options.stop = session.signals.either;
  session.options.program = "/proc/self/exe";
  return conclude(train(session.job, session.options), console);
}

ExitCode simulate_command(const JobArguments& arguments, Console& console) {
  Session session(arguments, console);
  session.options.stop = session.signals.either;
  session.options.trace = arguments.traces;
  return conclude(simulate(session.job, session.options), console);
}

ExitCode launch_command(const JobArguments& arguments, const LaunchArguments& ssh,
                        Console& console) {
  Session session(arguments, console);
  session.options.on_start();  // An early signal must let launch() disconnect from the hosts.
  session.options.stop = session.signals.either;
  session.options.out_may_vary = false;
  session.options.program = ssh.program.value_or(std::filesystem::read_symlink("/proc/self/exe"));
  session.options.remote_directory = ssh.directory.value_or("");
  session.options.ssh_config = ssh.ssh_config;
  return conclude(launch(session.job, session.options), console);
}

ExitCode node_command(const JobArguments& arguments, const std::optional<std::string>& ids,
                      Console& console) {
  const JobConfig job = load_job(arguments.file, arguments.settings);
  keep_freed_memory();
  if (!job.network.key_file.empty()) {
    reload_keys_on_hangup();
  }
  if (is_stream(job, ids)) {
    return stream_command(arguments, job, ids, console);
  }
  if (arguments.gives_probabilities) {
    throw InputError("--probabilities is for a stream; for a file, use hearsay predict");
  }
  const std::optional<NodeRange> nodes = nodes_if_needed(ids, job);
  Session session(arguments, console);
  session.options.stop = session.signals.interrupt;
  session.options.leave = session.signals.terminate;
  std::vector<hearsay::NodeSummary> summaries;
  once_address_is_up(job, console, [&] {
    summaries = nodes ? run_nodes(session.job, nodes->first, nodes->end - 1, session.options)
                      : std::vector{run_node(session.job, session.options)};
  });
  console.clear();
  std::set<ExitCode> ends;
  std::set<std::string> warned;
  for (const hearsay::NodeSummary& node : summaries) {
    ends.insert(conclude(node, stdout));
    for (const std::string& warning : node.doubts) {
      if (warned.insert(warning).second) {
        console.say({Level::warning, warning});
      }
    }
  }
  return ends.size() == 1 ? *ends.begin() : ExitCode::nodes_lost;
}

}  // namespace hearsay::internal::cli
