#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "actors/learner/learner.h"
#include "runtime/job/job.h"

namespace hearsay::internal {

struct Trial {
  std::optional<std::string> failure;
  double gap = 0;      ///< Of the worst node's model, from a central solve on the survivors' rows.
  double seconds = 0;  ///< That the job was given. A slow method may get more than it asks for.
  std::uint64_t trace_hash = 0;
};

/// Stands between a node's protocol and its audited learner, to show that an audit can fail.
using Tamper = std::function<std::unique_ptr<Learner>(std::unique_ptr<Learner>)>;

/// Simulates a job and checks it. While it runs: the Audit, that no queue outgrows its bound and
/// that no node is found to break the protocol. Then: that it ended on time, with finite models,
/// and that every node which was to survive is in one group and has converged.
/// Throws InputError for a job that cannot be run, or that has no limit on its seconds.
Trial run_trial(const JobConfig& job, const Tamper& tamper = {});

}  // namespace hearsay::internal
