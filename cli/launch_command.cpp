#include "cli/commands.h"
#include "cli/conclusion.h"
#include "cli/signals.h"
#include "runtime/api/conversions.h"
#include "runtime/cluster/ssh_backend.h"
#include "runtime/node/metrics_server.h"
#include "runtime/output/summary_text.h"

namespace hearsay::internal::cli {
namespace {

namespace fs = std::filesystem;

/// A path is the same on the hosts, unless it is in the job's directory and that has moved.
fs::path path_on_hosts(const fs::path& path, const JobArguments& job,
                       const LaunchArguments& launch) {
  const fs::path full = absolute(path).lexically_normal();
  const fs::path job_directory = job.file ? absolute(*job.file).parent_path() : fs::current_path();
  const fs::path within = full.lexically_relative(job_directory.lexically_normal());
  return launch.directory && *within.begin() != ".." ? *launch.directory / within : absolute(path);
}

}  // namespace

ExitCode launch_command(const JobArguments& arguments, const LaunchArguments& launch,
                        Console& console) {
  JobConfig job = load_job(arguments.file, arguments.settings);
  if (!job.data.train.empty()) {
    job.data.train = path_on_hosts(job.data.train, arguments, launch);
  }
  if (arguments.metrics) {
    parse_metrics_address(*arguments.metrics);
  }
  remote::LaunchOptions options{
      {launch.program.value_or(fs::read_symlink("/proc/self/exe")), launch.ssh_config},
      absolute(arguments.out_or_default()),
      arguments.resume,
      arguments.metrics,
      console.run_options()};
  if (launch.directory) {
    options.out =
        *launch.directory / (options.out / "").lexically_normal().parent_path().filename();
  }
  options.run.interrupt = watch_for_signals().either;

  remote::RemoteCluster cluster(job, options);
  OutputDirectory out({arguments.out_or_default(), arguments.resume});
  log_job_start("Training", job, cluster.data(), options.run.log);
  return conclude(to_public(cluster.run(out), job, out.path()), console);
}

}  // namespace hearsay::internal::cli
