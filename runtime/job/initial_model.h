#pragma once

#include <string>

#include "runtime/job/job_data.h"

// The model that a job starts from: model.initial, or --init.
namespace hearsay::internal {

InitialModel to_initial_model(const LinearModel& model, std::filesystem::path path = {});

/// Throws InputError.
void read_initial_model(InitialModel& initial);

/// Says, for the log, how much of the data the initial model covers. Throws InputError if it is a
/// model of something else.
std::string match_initial_model(const JobConfig& job, const JobData& data);

}  // namespace hearsay::internal
