#pragma once

#include "algorithms/node_setup.h"
#include "algorithms/solve/bounds.h"

// Where a method's step size comes from: the job, its paper's theory, or the data.
namespace hearsay::internal {

using methods::NoiseModel;
using methods::StepRule;
using methods::Theory;

/// The rule that the job gives as numbers, or `theory` if the job asks for it. Otherwise a default
/// for this noise model, on standardised features. `schedule` is the method's default, for a step
/// given as numbers.
StepRule choose_step(const NodeSetup& setup, const Schema& schema, const NoiseModel& noise_model,
                     const Theory& theory, Schedule schedule = Schedule::sqrt);

}  // namespace hearsay::internal
