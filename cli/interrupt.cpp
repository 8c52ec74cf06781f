#include "cli/interrupt.h"

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <thread>

namespace hearsay::cli {

std::stop_token watch_for_interrupt() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  const std::stop_source source;
  std::thread([signals, source] {
    using Clock = std::chrono::steady_clock;
    int number = 0;
    sigwait(&signals, &number);
    source.request_stop();
    // Tools such as `timeout` signal the process and then its group: that is one request, not two.
    const auto patient_until = Clock::now() + std::chrono::seconds(1);
    do {
      sigwait(&signals, &number);
    } while (Clock::now() < patient_until);
    std::_Exit(128 + number);
  }).detach();
  return source.get_token();
}

}  // namespace hearsay::cli
