#pragma once

#include <stop_token>

namespace hearsay::internal::cli {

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

/// While it exists, SIGINT or SIGTERM ends the process at once. It is for the time before there is
/// anything to save.
class QuitOnSignal {
 public:
  explicit QuitOnSignal(const Signals& signals);

 private:
  std::stop_callback<void (*)()> quit_;
};

/// From now on, SIGHUP calls reload_keys().
void reload_keys_on_hangup();

}  // namespace hearsay::internal::cli
