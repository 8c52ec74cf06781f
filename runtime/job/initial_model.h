#pragma once

#include <string>

#include "runtime/job/job_data.h"

// The model that a job starts from: model.initial, or --init.
namespace hearsay::internal {

/// Throws InputError.
void read_initial_model(InitialModel& initial);

/// Says, for the log, how much of the data the initial model covers. Throws InputError if it is a
/// model of something else.
std::string match_initial_model(const JobConfig& job, const JobData& data);

}  // namespace hearsay::internal
