#pragma once

#include "runtime/system/signals.h"

namespace hearsay::internal::cli {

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
