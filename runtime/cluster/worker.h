#pragma once

#include <stop_token>

namespace hearsay::internal {

/// The whole life of a process that `hearsay train` or `hearsay launch` has started; it ends the
/// process. `interrupt` stops the whole job. `terminate` makes the nodes of a remote worker leave
/// while the job goes on, and for a local worker is the same as `interrupt`.
void run_worker(const std::stop_token& interrupt, const std::stop_token& terminate);

}  // namespace hearsay::internal
