#include "cli/signals.h"

#include <csignal>
#include <cstdlib>

#include "hearsay/job.h"

namespace hearsay::internal::cli {

QuitOnSignal::QuitOnSignal(const Signals& signals)
    : quit_(signals.either, [] { std::_Exit(128 + SIGINT); }) {}

void reload_keys_on_hangup() {
  struct sigaction action {};
  action.sa_handler = [](int /*number*/) { reload_keys(); };
  action.sa_flags = SA_RESTART;
  sigaction(SIGHUP, &action, nullptr);
}

}  // namespace hearsay::internal::cli
