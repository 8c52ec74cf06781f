#pragma once

#include <stop_token>

namespace hearsay::internal {

struct Signals {
  std::stop_token interrupt;  ///< SIGINT.
  std::stop_token terminate;  ///< SIGTERM.
  std::stop_token either;
};

/// Starts a thread that handles signals. The first SIGINT or SIGTERM triggers its tokens. Another,
/// at least a second later, ends the process at once. SIGPIPE is ignored, so that a job still
/// writes its model after a reader such as `head` has exited. Call this before starting any other
/// thread.
Signals watch_for_signals();

}  // namespace hearsay::internal
