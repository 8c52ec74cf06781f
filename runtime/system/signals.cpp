#include "runtime/system/signals.h"

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <thread>

namespace hearsay::internal {

Signals watch_for_signals() {
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  const std::stop_source interrupt;
  const std::stop_source terminate;
  const std::stop_source either;
  std::thread([signals, interrupt, terminate, either] {
    using Clock = std::chrono::steady_clock;
    int number = 0;
    sigwait(&signals, &number);
    either.request_stop();
    (number == SIGINT ? interrupt : terminate).request_stop();
    // Tools such as `timeout` signal the process and then its group: that is one request, not two.
    const auto ignore_until = Clock::now() + std::chrono::seconds(1);
    do {
      sigwait(&signals, &number);
    } while (Clock::now() < ignore_until);
    std::_Exit(128 + number);
  }).detach();
  return {interrupt.get_token(), terminate.get_token(), either.get_token()};
}

}  // namespace hearsay::internal
