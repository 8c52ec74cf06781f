#pragma once

#include "net/transport.h"
#include "runtime/checkpoints/job_checkpoints.h"
#include "runtime/cluster/backend.h"
#include "runtime/job/node_range.h"

namespace hearsay::internal {

/// What a backend on this machine needs in order to run the nodes.
struct LocalRun {
  const JobConfig& job;
  const JobData& data;
  JobCheckpoints checkpoints;
  ResumePoints resume_points;  ///< One for each node.
  RunMonitor& monitor;
  std::stop_token interrupt;
};

/// What the backends on this machine share: the shards and the checkpoints are all at hand.
class LocalBackend : public Backend {
 public:
  /// Throws InputError if the job resumes from the checkpoints of another job.
  LocalBackend(const JobConfig& job, const RunContext& context, JobData data);

  [[nodiscard]] const JobData& data() const final { return data_; }
  void run(RunMonitor& monitor, const OutputDirectory& out) final;
  Evaluation evaluate(const LinearModel& model, const std::vector<NodeOutcome>& outcomes,
                      const std::vector<ModelSnapshots>& snapshots) final;
  void finish(RunResult& result, const OutputDirectory& out) override;

 private:
  virtual void run_nodes(const LocalRun& run) = 0;
  void remove_checkpoints_unless_resumed(const OutputDirectory& out) const;

  const JobConfig& job_;
  const RunContext& context_;
  JobData data_;
  ResumePoints resume_points_;
};

/// As load_job_data(), but first refuses a job with more real nodes than one machine should run.
JobData load_for_one_machine(JobConfig& job);

/// The transport of the `hosted` nodes of a job whose nodes listen on these loopback ports.
net::Transport::Options loopback_transport(const std::vector<std::uint16_t>& ports,
                                           NodeRange hosted, const net::ClusterKey& key);

}  // namespace hearsay::internal
