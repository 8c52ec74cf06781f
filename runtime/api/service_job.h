#pragma once

#include "algorithms/model/model.h"
#include "hearsay/node.h"
#include "runtime/job/job.h"

namespace hearsay::internal {

/// The defaults to give load_job() for a node that learns from a stream.
JobConfig service_defaults();

/// Turns a job that was loaded with service_defaults() into the one that replica `id` runs. That
/// job never ends, and its schema holds only the features and the classes, with no statistics.
/// `out` is the output directory, or empty. Throws InputError.
JobConfig to_service_job(JobConfig job, NodeId id, const std::filesystem::path& out);

/// Loads the job that the options describe, and applies to_service_job(). Throws InputError.
JobConfig service_job(const NodeOptions& options);

/// The all-zero model of such a job.
LinearModel blank_model(const JobConfig& job);

}  // namespace hearsay::internal
