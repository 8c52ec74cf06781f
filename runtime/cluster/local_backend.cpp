#include "runtime/cluster/local_backend.h"

#include <algorithm>

#include <fmt/format.h>

#include "data/limits.h"
#include "hearsay/error.h"

namespace hearsay::internal {

LocalBackend::LocalBackend(const JobConfig& job, const RunContext& context, JobData data)
    : job_(job), context_(context), data_(std::move(data)) {
  if (context.resume_from) {
    resume_points_ = JobCheckpoints(job, data_, *context.resume_from).read_all(context.log);
  }
}

void LocalBackend::run(RunMonitor& monitor, const OutputDirectory& out) {
  remove_checkpoints_unless_resumed(out);
  LocalRun run{job_, data_, {job_, data_, out.path()}, resume_points_, monitor, context_.interrupt};
  run.resume_points.resize(job_.network.nodes);
  run_nodes(run);
}

Evaluation LocalBackend::evaluate(const LinearModel& model,
                                  const std::vector<NodeOutcome>& outcomes,
                                  const std::vector<ModelSnapshots>& snapshots) {
  return evaluate_model(job_, data_, model, outcomes, snapshots);
}

void LocalBackend::finish(RunResult& result, const OutputDirectory& out) {
  if (result.status == Status::diverged) {
    remove_checkpoints_unless_resumed(out);  // Resuming from them would only diverge again.
  }
  if (result.model && !job_.model.custom &&
      std::ranges::any_of(result.predicted, &Predicted::rows)) {
    result.regret =
        measure_regret(job_, data_, result.predicted, *result.model, context_.interrupt);
  }
}

void LocalBackend::remove_checkpoints_unless_resumed(const OutputDirectory& out) const {
  if (resume_points_.empty()) {
    for (const std::string& name : CheckpointStore::file_names()) {
      out.remove_node_files(name);
    }
  }
}

JobData load_for_one_machine(JobConfig& job) {
  constexpr NodeId max_nodes = 256;
  if (job.network.nodes > max_nodes) {
    throw InputError(
        fmt::format("network.nodes is {}, and train starts at most {} processes; "
                    "simulate runs up to {} nodes",
                    job.network.nodes, max_nodes, limits::nodes));
  }
  return load_job_data(job);
}

net::Transport::Options loopback_transport(const std::vector<std::uint16_t>& ports,
                                           NodeRange hosted, const net::ClusterKey& key) {
  net::Transport::Options options{
      .security = {{key}, false}, .reaches_all = true, .links_in_memory = false};
  for (const std::uint16_t port : ports) {
    options.addresses.push_back({"127.0.0.1", port});
  }
  for (NodeId id = hosted.first; id < hosted.end; ++id) {
    options.hosted.insert(id);
  }
  return options;
}

}  // namespace hearsay::internal
