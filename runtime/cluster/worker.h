#pragma once

#include <span>

#include "hearsay/algorithm.h"

namespace hearsay::internal {

/// The whole life of a process that `hearsay train` or `hearsay launch` has started; it ends the
/// process. SIGINT stops the whole job. SIGTERM makes the nodes of a remote worker leave
/// while the job goes on, and for a local worker is the same as SIGINT.
void run_worker(std::span<const hearsay::Algorithm> algorithms);

}  // namespace hearsay::internal
