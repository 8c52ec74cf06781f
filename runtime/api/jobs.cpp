#include <algorithm>
#include <atomic>

#include <fmt/format.h>

#include "hearsay/hearsay.h"
#include "runtime/api/conversions.h"
#include "runtime/checkpoints/job_checkpoints.h"
#include "runtime/cluster/run.h"
#include "runtime/cluster/worker.h"
#include "runtime/cluster/worker_protocol.h"
#include "runtime/job/open_cluster.h"
#include "runtime/node/addresses.h"
#include "runtime/node/member_id.h"
#include "runtime/node/metrics_server.h"
#include "runtime/node/node_group.h"
#include "runtime/output/summary_text.h"
#include "runtime/report/report_file.h"
#include "runtime/report/report_page.h"

namespace hearsay::internal {
namespace {

std::atomic<bool>& can_be_worker() {
  static std::atomic<bool> can = false;
  return can;
}

// Without run_if_worker(), each copy of the user's program would start more copies.
void check_hosting(const hearsay::Job& job, const hearsay::RunOptions& options) {
  if (job.algorithm && (!can_be_worker() || options.program.empty())) {
    throw InputError(
        "another program cannot run this one's algorithm; call run_if_worker() at the start of "
        "main(), "
        "and set RunOptions::program to this program");
  }
}

JobConfig job_to_run(const hearsay::Job& given, const hearsay::RunOptions& options) {
  if (options.resume && options.out.empty()) {
    throw InputError("a job can resume only from a directory of outputs");
  }
  JobConfig job = to_internal(given);
  skip_needless_checkpoints(job, options.out);
  if (options.out.empty() && !options.returns_report) {
    job.report.points = 0;
  }
  return job;
}

RunContext context_of(const hearsay::RunOptions& options) {
  RunContext context{.log = log_to(options.on_log), .interrupt = options.stop};
  if (options.on_progress) {
    context.on_progress = options.on_progress;
  }
  if (options.resume) {
    context.resume_from = options.out;
  }
  if (options.trace) {
    context.trace.emplace();
  }
  return context;
}

using MakeBackend = std::function<std::unique_ptr<Backend>(JobConfig&, const RunContext&)>;

/// `activity` begins the first line of the log.
hearsay::Summary run_whole_job(JobConfig job, const hearsay::RunOptions& options,
                               const std::string& activity, const MakeBackend& make_backend) {
  const RunContext context = context_of(options);
  if (options.resume) {
    read_as_checkpointed(job, options.out, {0, job.network.nodes});
  }
  const std::unique_ptr<Backend> backend = make_backend(job, context);
  OutputDirectory out({options.out, options.resume, options.out_may_vary});
  if (options.on_start) {
    options.on_start();
  }
  log_job_start(activity, job, backend->data(), context.log);
  RunResult result = run_job(job, *backend, out, context);
  std::string report = options.returns_report ? report_json(result, job, backend->data()) : "";
  hearsay::Summary summary = to_public(std::move(result), job, out.path());
  if (options.returns_report) {
    summary.report_html = report_page({{"", report}});
    summary.report_json = std::move(report);
  }
  return summary;
}

/// A path is the same on the hosts, unless it is in the job's directory and that is elsewhere
/// there.
std::filesystem::path path_on_hosts(const std::filesystem::path& path, const hearsay::Job& job,
                                    const std::filesystem::path& remote_directory) {
  const auto job_directory =
      job.file.empty() ? std::filesystem::current_path() : absolute(job.file).parent_path();
  const auto within =
      absolute(path).lexically_normal().lexically_relative(job_directory.lexically_normal());
  return remote_directory.empty() || *within.begin() == ".." ? absolute(path)
                                                             : remote_directory / within;
}

SshOptions ssh_options_of(const hearsay::RunOptions& options) {
  SshOptions ssh{options.program.empty() ? "hearsay" : options.program, options.ssh_config};
  if (!options.out.empty()) {
    ssh.out = absolute(options.out);
    if (!options.remote_directory.empty()) {
      ssh.out =
          options.remote_directory / (ssh.out / "").lexically_normal().parent_path().filename();
    }
  }
  if (!options.metrics.empty()) {
    parse_metrics_address(options.metrics);  // Refuse a bad address before any login.
    ssh.metrics = options.metrics;
  }
  return ssh;
}

std::vector<hearsay::NodeSummary> run_some_nodes(JobConfig job, NodeRange nodes,
                                                 const hearsay::RunOptions& asked) {
  job.data.are_views_own = job.data.read_views != nullptr;
  if (!job.network.is_open) {
    check_hosted(addresses_of(job), nodes);
  } else if (nodes.size() > 1) {
    throw InputError("in a cluster that nodes may join, each process runs one node");
  }
  NodeGroup::Options options{nodes, credentials_of(job), asked.out, asked.resume};
  if (!asked.metrics.empty()) {
    options.metrics = parse_metrics_address(asked.metrics);
  }
  options.log = log_to(asked.on_log);
  double shard_rows = 1;
  // The first node speaks for the progress of all.
  options.on_report = [&](NodeId id, const NodeReport& report) {
    const auto* now = std::get_if<NodeProgress>(&report);
    if (now != nullptr && id == nodes.first && asked.on_progress) {
      asked.on_progress({now->seconds, now->fraction_spent,
                         static_cast<double>(now->work.rows) / shard_rows, now->loss});
    } else if (const auto record = to_record(id, report)) {
      options.log(*record);
    }
  };

  NodeGroup group(job, options);
  const JobData& data = group.data();
  shard_rows = std::max(1.0, static_cast<double>(data.shard_rows[data.index_of(nodes.first)]));
  if (asked.on_start) {
    asked.on_start();
  }
  log_job_start(fmt::format("{} training", name_of(nodes)), job, data, options.log);
  std::vector<hearsay::NodeSummary> summaries;
  for (NodeId id = nodes.first; NodeOutcome & outcome : group.run(asked.stop, asked.leave)) {
    summaries.push_back(
        to_public(id, std::move(outcome), group.status_of(id).progress.work.rows, job, asked.out));
    ++id;
  }
  return summaries;
}

}  // namespace
}  // namespace hearsay::internal

namespace hearsay {

void run_if_worker(int argc, const char* const* argv, const std::vector<Algorithm>& algorithms) {
  internal::can_be_worker() = true;
  if (argc == 2 && argv[1] == internal::worker_argument) {
    internal::run_worker(algorithms);
  }
}

Summary train(const Job& job, const RunOptions& options) {
  if (!options.program.empty()) {
    internal::check_hosting(job, options);
  }
  const auto make_backend = [&](auto& config, const auto& context) {
    return options.program.empty()
               ? internal::make_thread_backend(config, context)
               : internal::make_process_backend(config, context, options.program);
  };
  return internal::run_whole_job(internal::job_to_run(job, options), options, "Training",
                                 make_backend);
}

Summary simulate(const Job& job, const RunOptions& options) {
  return internal::run_whole_job(internal::job_to_run(job, options), options, "Simulating",
                                 internal::make_simulator_backend);
}

Summary launch(const Job& job, const RunOptions& options) {
  internal::check_hosting(job, options);
  internal::JobConfig remote = internal::job_to_run(job, options);
  if (!remote.data.train.empty()) {
    remote.data.train = internal::path_on_hosts(remote.data.train, job, options.remote_directory);
  }
  const auto make_backend = [&](auto& config, const auto& context) {
    return internal::make_ssh_backend(config, context, internal::ssh_options_of(options));
  };
  return internal::run_whole_job(std::move(remote), options, "Training", make_backend);
}

std::vector<NodeSummary> run_nodes(const Job& job, NodeId first, NodeId last,
                                   const RunOptions& options) {
  if (last < first || last + 1 == 0) {
    throw InputError(fmt::format("there are no nodes from {} to {}", first, last));
  }
  internal::JobConfig config = internal::job_to_run(job, options);
  if (internal::asks_for_open_cluster(config)) {
    internal::open_cluster(config);
  }
  return internal::run_some_nodes(std::move(config), {first, last + 1}, options);
}

NodeSummary run_node(const Job& job, const RunOptions& options) {
  internal::JobConfig config = internal::job_to_run(job, options);
  if (!internal::asks_for_open_cluster(config) ||
      internal::has_id_mark(config.data.train.native())) {
    throw InputError(
        "a node with no id needs network.listen or network.join, and neither network.hosts nor an "
        "{id} in data.train");
  }
  internal::open_cluster(config);
  const internal::MemberId id(config, options.out);
  return internal::run_some_nodes(std::move(config), {id.value(), id.value() + 1}, options).front();
}

const char* version() { return HEARSAY_VERSION; }

}  // namespace hearsay
