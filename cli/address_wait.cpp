#include "cli/address_wait.h"

#include <chrono>
#include <stdexcept>
#include <thread>
#include <utility>

#include <fmt/format.h>

#include "runtime/job/job_network.h"
#include "runtime/node/listening.h"

namespace hearsay::internal::cli {

void once_address_is_up(const JobConfig& job, Console& console,
                        const std::function<void()>& start) {
  constexpr std::chrono::milliseconds retry_interval{250};
  const Time wait = policy_of(job).wait;
  const auto deadline = std::chrono::steady_clock::now() + wait;
  for (bool has_warned = false;; std::this_thread::sleep_for(retry_interval)) {
    try {
      start();
      return;
    } catch (const AddressNotReady& error) {
      if (std::chrono::steady_clock::now() >= deadline) {
        throw std::runtime_error(error.what());
      }
      if (!std::exchange(has_warned, true)) {
        console.say({Level::warning,
                     fmt::format("{}. Trying again for up to {:g} s", error.what(), wait.count())});
      }
    }
  }
}

}  // namespace hearsay::internal::cli
