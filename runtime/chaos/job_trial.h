#pragma once

#include "hearsay/chaos.h"
#include "runtime/job/job_data.h"

namespace hearsay::internal {

struct Violation {
  std::string check;  ///< The same for the same kind of failure, on any node and at any time.
  std::string cause;
  bool is_at_end = false;
};

struct JobTrial {
  std::optional<Violation> violation;
  bool was_stopped = false;
  double seconds = 0;  ///< At the violation, or at the end.

  double train_seconds = 0;
  std::uint64_t steps = 0;  ///< Of the simulator.
  std::uint64_t bytes = 0;
  std::uint64_t crashes = 0;
  bool needs_master = false;
  bool has_converged = false;
};

/// Simulates a user's job. The Audit and the invariants must hold, and no node may fail, diverge,
/// stall or make a false claim. `calm` is the trial of the job as it was given, if that is known:
/// this one must then end within a generous multiple of its time, and converge if that one did.
JobTrial run_job_trial(const JobConfig& job, const JobData& data,
                       const hearsay::ChaosOptions& options, const JobTrial* calm);

}  // namespace hearsay::internal
