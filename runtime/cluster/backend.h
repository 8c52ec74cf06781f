#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "runtime/job/job_data.h"
#include "runtime/results/summary.h"
#include "runtime/system/log.h"
#include "runtime/system/output_directory.h"

namespace hearsay::internal {

class RunMonitor;

/// Asks a simulation for a trace.
struct TraceRequest {
  std::string failure{};  ///< A check that is known to fail in this run; may be empty.
  /// If it fails before the job ends, the job is interrupted at this time.
  std::optional<double> failed_at{};
};

/// How a job is run, as opposed to what it computes.
struct RunContext {
  std::function<void(const Progress&)> on_progress = [](const Progress& /*progress*/) {};
  Log log;
  std::stop_token interrupt;  ///< Stops the job early, with a model.
  /// The output directory whose checkpoints the job continues from, if it resumes.
  std::optional<std::filesystem::path> resume_from;
  std::optional<TraceRequest> trace{};
};

/// One way of running all the nodes of a job. run_job() calls the methods in the order given here.
class Backend {
 public:
  virtual ~Backend() = default;

  /// It has the shards themselves only if they are on this machine.
  [[nodiscard]] virtual const JobData& data() const = 0;

  /// How many weights the snapshots for the learning curve may have in all.
  [[nodiscard]] virtual std::size_t max_snapshot_weights() const {
    return SnapshotPolicy::max_weights_kept;
  }

  /// The name of the machine that runs a node, for the log. Empty for this machine.
  [[nodiscard]] virtual std::string host_of(NodeId /*id*/) const { return {}; }

  /// Runs the nodes until each has given `monitor` its NodeOutcome.
  virtual void run(RunMonitor& monitor, const OutputDirectory& out) = 0;

  /// Evaluates the job's model where the rows are. See Evaluator.
  virtual Evaluation evaluate(const LinearModel& model, const std::vector<NodeOutcome>& outcomes,
                              const std::vector<ModelSnapshots>& snapshots) = 0;

  /// Adds to the result what only this backend knows.
  virtual void finish(RunResult& /*result*/, const OutputDirectory& /*out*/) {}

  /// Ends whatever still runs, once the outputs have been written.
  virtual void shut_down() {}
};

struct SshOptions {
  std::string program;           ///< On the hosts: a path, or a name on their PATH.
  std::filesystem::path config;  ///< In place of the user's own ssh configuration; may be empty.
  std::filesystem::path out;     ///< The output directory on the hosts.
  std::optional<std::string> metrics;  ///< The address on which each host serves its metrics.
};

// Each of these loads and checks the job's data, and throws InputError before any node has started.
// They choose the job's loss if that is open. `job` and `context` must outlive the backend.

/// Runs every node on the calling thread, in virtual time.
std::unique_ptr<Backend> make_simulator_backend(JobConfig& job, const RunContext& context);

/// Runs every node as actors in this process, linked over loopback.
std::unique_ptr<Backend> make_thread_backend(JobConfig& job, const RunContext& context);

/// Runs each node in its own process of `program`, linked over loopback.
std::unique_ptr<Backend> make_process_backend(JobConfig& job, const RunContext& context,
                                              const std::filesystem::path& program);

/// Runs the nodes on their own hosts, where data.train is read. The launcher sees no training row.
/// If it goes away, the nodes write a checkpoint and leave. Also throws std::runtime_error, if a
/// host cannot be started or the job is interrupted before all are ready.
std::unique_ptr<Backend> make_ssh_backend(JobConfig& job, const RunContext& context,
                                          const SshOptions& options);

}  // namespace hearsay::internal
