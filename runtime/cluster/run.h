#pragma once

#include <functional>
#include <optional>
#include <stop_token>
#include <string>

#include "runtime/checkpoints/job_checkpoints.h"
#include "runtime/job/job_data.h"
#include "runtime/results/summary.h"
#include "runtime/system/log.h"
#include "runtime/system/output_directory.h"

namespace hearsay::internal {

struct RunContext {
  std::function<void(const Progress&)> on_progress = [](const Progress& /*progress*/) {};
  Log log;
  /// Stops the job early, with a model.
  std::stop_token interrupt;
  /// Empty for a job that does not resume, which removes any checkpoints that it finds.
  ResumePoints resume_points;
  std::filesystem::path program;  ///< For Host::processes: see runtime/cluster/node_process.h.
};

/// What runs the nodes, on this machine.
enum class Host { processes, threads, simulator };

/// Loads the job's data, and checks that the host can run it. Throws InputError.
JobData prepare(Host host, const JobConfig& job);

/// Runs a job and writes its outputs.
/// Throws std::system_error if a node cannot be started or an output cannot be written.
RunResult run_job(Host host, const JobConfig& job, const JobData& data, OutputDirectory& out,
                  const RunContext& options);

/// Writes the models, the report and, last, the summary. Throws std::system_error.
void write_results(const RunResult& summary, const JobConfig& job, const JobData& data,
                   const OutputDirectory& out);

}  // namespace hearsay::internal
