#pragma once

#include <optional>

#include "runtime/chaos/trial.h"
#include "runtime/simulation/simulator.h"

namespace hearsay::internal {

// What the two trials of an open cluster share.

/// For half of the seeds, the name to join through has only one running node's address.
SimulatorHooks open_cluster_hooks(const JobConfig& job, const Tamper& tamper);

/// When every survivor must have found the others. Nothing if a fault of the links never ends, or
/// no node survives.
std::optional<Time> calm_after(const JobConfig& job);

}  // namespace hearsay::internal
