#pragma once

#include <functional>
#include <optional>
#include <stop_token>
#include <string>

#include "runtime/checkpoints/job_checkpoints.h"
#include "runtime/job/job_data.h"
#include "runtime/output/output_directory.h"
#include "runtime/summary.h"

namespace hearsay {

/// The whole network's progress, as far as the launcher has heard.
struct Progress {
  double seconds = 0;
  double fraction_spent = 0;
  double epochs = 0;
  std::optional<double> loss;  ///< On recent rows, each scored before it was learned from.
};

struct RunOptions {
  std::function<void(const Progress&)> on_progress = [](const Progress& /*progress*/) {};
  std::function<void(const std::string&)> on_warning = [](const std::string& /*text*/) {};
  /// Stops the job early, with a model.
  std::stop_token interrupt;
  /// Empty for a job that does not resume, which removes any checkpoints that it finds.
  ResumePoints resume_points;
};

enum class Host {
  /// One for each node, on this machine. They are copies of the calling program: see
  /// runtime/launch/node_process.h.
  processes,
  simulator,
};

/// Loads the job's data, and checks that the host can run it. Throws InputError.
JobData prepare(Host host, const Job& job);

/// Runs a job and writes its outputs.
/// Throws std::system_error if a node cannot be started or an output cannot be written.
Summary run_job(Host host, const Job& job, const JobData& data, OutputDirectory& out,
                const RunOptions& options);

}  // namespace hearsay
