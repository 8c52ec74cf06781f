#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "actors/learner/learner.h"
#include "runtime/job/job.h"

namespace hearsay::internal {

struct Trial {
  std::optional<std::string> failure;
  double gap = 0;      ///< Between the worst node's model and the optimum on the survivors' rows.
  double seconds = 0;  ///< How long the job ran. A slow method may be given more than it asks for.
  std::uint64_t trace_hash = 0;
};

/// Wraps a node's audited learner. Tests use it to break a node, and so show that a check can fail.
using Tamper = std::function<std::unique_ptr<Learner>(std::unique_ptr<Learner>)>;

/// The nodes that no fault of the plan stops for good.
std::vector<NodeId> survivors_of(const JobConfig& job);

/// Simulates a job and checks it. During the run, the Audit must hold, no queue may outgrow its
/// bound, and no node may break the protocol. The job must then end on time with finite models, and
/// every node that the fault plan spares must be in one partition and have converged.
/// What the nodes claim of the model must be true. A job with no stop.seconds goes to
/// run_finish_trial() instead, and one with joins or leaves to run_membership_trial(). Throws
/// InputError for a job that cannot be run.
Trial run_trial(const JobConfig& job, const Tamper& tamper = {});

}  // namespace hearsay::internal
