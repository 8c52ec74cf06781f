#include "runtime/cluster/run.h"

#include <algorithm>
#include <chrono>

#include "runtime/cluster/process_backend.h"
#include "runtime/cluster/run_monitor.h"
#include "runtime/cluster/simulator_backend.h"
#include "runtime/cluster/thread_backend.h"
#include "runtime/output/model_file.h"
#include "runtime/output/summary_json.h"
#include "runtime/report/report_file.h"
#include "runtime/report/report_page.h"

namespace hearsay::internal {
namespace {

/// A job that has no model leaves an earlier job's models alone.
void write_models(const RunResult& summary, const OutputDirectory& out) {
  if (!summary.model) {
    return;
  }
  out.write("model.json", to_json(*summary.model));
  std::vector<NodeId> written;
  for (NodeId id = 0; id < summary.nodes.size(); ++id) {
    if (const auto& model = summary.nodes[id].model) {
      out.write(OutputDirectory::node_file(id, "model.json"), to_json(*model));
      written.push_back(id);
    }
  }
  out.remove_node_files("model.json", written);
}

void remove_checkpoints(const OutputDirectory& out) {
  for (const std::string& name : CheckpointStore::file_names()) {
    out.remove_node_files(name);
  }
}

}  // namespace

JobData prepare(Host host, const JobConfig& job) {
  if (host != Host::simulator) {
    check_fits_machine(job);
  }
  if (host == Host::processes && (job.model.custom || job.algorithm.custom)) {
    throw InputError(
        "another program cannot run this one's objective or algorithm; leave `program` empty");
  }
  JobData data = load_job_data(job);
  if (host == Host::simulator) {
    check_fits_simulator(data);
  }
  return data;
}

RunResult run_job(Host host, const JobConfig& job, const JobData& data, OutputDirectory& out,
                  const RunContext& options) {
  RunMonitor log(data, out, options, History(job.report.points));
  const ClusterRun cluster{job,
                           data,
                           JobCheckpoints(job, data, out.path()),
                           options.resume_points,
                           log.events(),
                           options.interrupt};
  if (options.resume_points.empty()) {
    remove_checkpoints(out);
  }
  const Evaluator examiner = [&](const LinearModel& model, const std::vector<NodeOutcome>& outcomes,
                                 const std::vector<ModelSnapshots>& moments) {
    return evaluate_model(job, data, model, outcomes, moments);
  };
  RunResult summary;
  if (host != Host::simulator) {
    auto outcomes = host == Host::processes ? run_local_cluster(cluster, options.program)
                                            : run_threaded_cluster(cluster);
    summary = summarise(job, data, std::move(outcomes), log.latest(), log.take_history(), examiner);
  } else {
    const auto start = std::chrono::steady_clock::now();
    SimulatedRun run = run_simulated_cluster(cluster);
    const Time wall_time = std::chrono::steady_clock::now() - start;
    summary =
        summarise(job, data, std::move(run.outcomes), log.latest(), log.take_history(), examiner);
    summary.simulation = {run.trace_hash, wall_time.count()};
  }
  // Going on from them would only diverge again.
  if (summary.status == Status::diverged && options.resume_points.empty()) {
    remove_checkpoints(out);
  }
  if (summary.model && !job.model.custom &&
      std::ranges::any_of(summary.predicted, &Predicted::rows)) {
    summary.regret =
        measure_regret(job, data, summary.predicted, *summary.model, options.interrupt);
  }
  write_results(summary, job, data, out);
  return summary;
}

void write_results(const RunResult& summary, const JobConfig& job, const JobData& data,
                   const OutputDirectory& out) {
  if (!out.is_somewhere()) {
    return;
  }
  write_models(summary, out);
  const std::string report = report_json(summary, job, data);
  out.write("report.json", report);
  out.write("report.html", report_page({{"", report}}));
  out.write("summary.json", summary_json(summary, job));
}

}  // namespace hearsay::internal
