#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <future>
#include <vector>

#include "data/cores.h"

namespace hearsay::internal {

inline std::size_t parallel_workers() {
  static const std::size_t workers = std::min(usable_cores(), 16U);
  return workers;
}

/// Calls work(index) for each index below `count`, on this thread and others. If any calls throw,
/// one of the exceptions is rethrown.
void for_each_in_parallel(std::size_t count, auto work, std::size_t threads = parallel_workers()) {
  std::atomic<std::size_t> next = 0;
  const auto run_worker = [&] {
    for (std::size_t index = next++; index < count; index = next++) {
      work(index);
    }
  };
  std::vector<std::future<void>> helpers;
  while (helpers.size() + 1 < std::min(count, threads)) {
    helpers.push_back(std::async(std::launch::async, run_worker));
  }
  run_worker();
  for (std::future<void>& helper : helpers) {
    helper.get();
  }
}

}  // namespace hearsay::internal
