#pragma once

#include <atomic>
#include <future>
#include <vector>

#include "data/cores.h"

namespace hearsay::internal {

/// Calls `run` with the indices below `count`, in order of starting, until one returns false or
/// throws. With 0 `threads` there is one for each core.
void run_on_all_cores(std::uint64_t count, unsigned threads, const auto& run) {
  std::atomic<std::uint64_t> next = 0;
  const auto work = [&] {
    try {
      for (std::uint64_t index = next++; index < count && run(index); index = next++) {
      }
      next = count;
    } catch (...) {
      next = count;
      throw;
    }
  };
  std::vector<std::future<void>> workers(threads > 0 ? threads : usable_cores());
  for (std::future<void>& worker : workers) {
    worker = std::async(std::launch::async, work);
  }
  for (std::future<void>& worker : workers) {
    worker.get();
  }
}

}  // namespace hearsay::internal
