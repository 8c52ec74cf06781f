#pragma once

#include <functional>

#include "cli/console.h"
#include "runtime/job/job.h"

namespace hearsay::internal::cli {

/// Calls `start`, and again while it throws AddressNotReady, for up to network.wait_seconds. It
/// then throws an error that is not an InputError, so that a service manager restarts the node.
void once_address_is_up(const JobConfig& job, Console& console, const std::function<void()>& start);

}  // namespace hearsay::internal::cli
