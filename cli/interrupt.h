#pragma once

#include <stop_token>

namespace hearsay::cli {

/// From now on the first SIGINT or SIGTERM stops the returned token, and a later one, a second or
/// more after it, ends the process at once. Call it before any other thread starts.
std::stop_token watch_for_interrupt();

}  // namespace hearsay::cli
