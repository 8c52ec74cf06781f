#pragma once

#include <stop_token>

#include "runtime/checkpoints/job_checkpoints.h"
#include "runtime/results/node_observer.h"

namespace hearsay::internal {

/// What any host of all a job's nodes is given.
struct ClusterRun {
  const JobConfig& job;
  const JobData& data;
  JobCheckpoints checkpoints;
  const ResumePoints& resume_points;
  NodeObserver events;
  std::stop_token interrupt;
};

}  // namespace hearsay::internal
