#include <algorithm>

#include <fmt/format.h>

#include "hearsay/hearsay.h"
#include "runtime/api/conversions.h"
#include "runtime/node/addresses.h"
#include "runtime/node/metrics_server.h"
#include "runtime/node/node_group.h"
#include "runtime/output/summary_text.h"

namespace hearsay::internal {
namespace {

JobConfig job_to_run(const hearsay::Job& given, const hearsay::RunOptions& options) {
  if (options.resume && options.out.empty()) {
    throw InputError("a job can resume only from a directory of outputs");
  }
  JobConfig job = to_internal(given);
  skip_needless_checkpoints(job, options.out);
  if (options.out.empty()) {
    job.report.points = 0;
  }
  return job;
}

hearsay::Summary run_whole_job(Host host, const hearsay::Job& given,
                               const hearsay::RunOptions& asked) {
  const JobConfig job = job_to_run(given, asked);
  const JobData data = prepare(host, job);
  RunContext options{
      .log = log_to(asked.on_log), .interrupt = asked.stop, .program = asked.program};
  if (asked.on_progress) {
    options.on_progress = asked.on_progress;
  }
  if (asked.resume) {
    options.resume_points = JobCheckpoints(job, data, asked.out).read_all(options.log);
  }
  OutputDirectory out({asked.out, asked.resume, asked.out_may_vary});
  if (asked.on_start) {
    asked.on_start();
  }
  log_job_start(host == Host::simulator ? "Simulating" : "Training", job, data, options.log);
  return to_public(run_job(host, job, data, out, options), job, out.path());
}

std::vector<hearsay::NodeSummary> run_some_nodes(const hearsay::Job& given, NodeRange nodes,
                                                 const hearsay::RunOptions& asked) {
  const JobConfig job = job_to_run(given, asked);
  check_hosted(addresses_of(job), nodes);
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
  shard_rows = std::max(1.0, static_cast<double>(group.data().shard_rows[nodes.first]));
  if (asked.on_start) {
    asked.on_start();
  }
  log_job_start(fmt::format("{} training", name_of(nodes)), job, group.data(), options.log);
  std::vector<hearsay::NodeSummary> summaries;
  for (NodeId id = nodes.first; NodeOutcome & outcome : group.run(asked.stop, asked.leave)) {
    summaries.push_back(to_public(id, std::move(outcome), group.status_of(id).progress.work.rows));
    ++id;
  }
  return summaries;
}

}  // namespace
}  // namespace hearsay::internal

namespace hearsay {

Summary train(const Job& job, const RunOptions& options) {
  return internal::run_whole_job(
      options.program.empty() ? internal::Host::threads : internal::Host::processes, job, options);
}

Summary simulate(const Job& job, const RunOptions& options) {
  return internal::run_whole_job(internal::Host::simulator, job, options);
}

std::vector<NodeSummary> run_nodes(const Job& job, NodeId first, NodeId last,
                                   const RunOptions& options) {
  if (last < first || last + 1 == 0) {
    throw InputError(fmt::format("there are no nodes from {} to {}", first, last));
  }
  return internal::run_some_nodes(job, {first, last + 1}, options);
}

const char* version() { return HEARSAY_VERSION; }

}  // namespace hearsay
