#pragma once

#include "runtime/chaos/job_trial.h"

namespace hearsay::internal {

struct FailingJob {
  JobConfig job;
  JobTrial trial;  ///< It has a violation.
};

/// Makes one change at a time that leaves a job smaller and failing the same check, until none
/// does: fewer faults, fewer nodes in a fault, fewer nodes, half the budget, or a shorter fault.
FailingJob shrink(const FailingJob& failing, const JobData& data,
                  const hearsay::ChaosOptions& options, const JobTrial* calm);

}  // namespace hearsay::internal
