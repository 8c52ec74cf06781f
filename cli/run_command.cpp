#include "cli/commands.h"
#include "cli/result.h"
#include "cli/signals.h"

namespace hearsay::cli {

ExitCode run_command(Host host, const JobArguments& arguments, Console& console) {
  const Job job = load_job(arguments.file, arguments.settings);
  const JobData data = prepare(host, job);

  RunOptions options = console.run_options();
  if (arguments.resume) {
    const JobCheckpoints checkpoints(job, data, arguments.out_or_default());
    options.resume_points =
        checkpoints.read_all([&](const std::string& text) { options.log.warn(text); });
  }
  OutputDirectory out(arguments.out, arguments.resume);
  options.interrupt = watch_for_signals().either;
  introduce(host == Host::simulator ? "Simulating" : "Training", job, data, console);
  return conclude(run_job(host, job, data, out, options), job, out, console);
}

}  // namespace hearsay::cli
