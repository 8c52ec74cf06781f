#pragma once

#include "algorithms/model/model.h"
#include "hearsay/node.h"
#include "runtime/job/job.h"

namespace hearsay::internal {

/// The job that a replica runs: one without an end, whose schema says only how wide the rows are
/// and what the classes are. Throws InputError.
JobConfig service_job(const NodeOptions& options);

/// That job's model of zeros.
LinearModel blank_model(const JobConfig& job);

}  // namespace hearsay::internal
