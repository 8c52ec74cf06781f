#pragma once

#include <string>

#include "actors/protocol/fault.h"
#include "runtime/job/value.h"

// Reads and writes a job's [[fault]] tables.
namespace hearsay::internal {

/// Throws InputError for a key that is unknown, is missing, or does not apply to its fault's kind.
FaultPlan read_faults(const Value& list);

/// Returns the plan as TOML [[fault]] tables.
std::string write_faults(const FaultPlan& plan);

/// Throws InputError if a fault names a node that the job does not have.
void check_faults(const FaultPlan& plan, NodeId nodes);

}  // namespace hearsay::internal
