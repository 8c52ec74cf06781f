#include "runtime/system/fork_guard.h"

#include <atomic>

#include <pthread.h>

namespace hearsay::internal {
namespace {

/// The forks that lie between this process and the one that made the first guard.
std::atomic<std::uint32_t> forks_so_far = 0;

}  // namespace

ForkGuard::ForkGuard() : forks_(forks_so_far) {
  [[maybe_unused]] static const int registered =
      pthread_atfork(nullptr, nullptr, [] { ++forks_so_far; });
}

bool ForkGuard::is_in_child() const { return forks_ != forks_so_far; }

}  // namespace hearsay::internal
