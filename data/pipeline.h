#pragma once

#include <condition_variable>
#include <cstddef>
#include <exception>
#include <mutex>
#include <optional>
#include <utility>

#include "data/parallel.h"

namespace hearsay::internal {

/// Takes items from take() until it returns nothing, and calls process(item) and then finish(item)
/// on each. process() runs on all cores. The other two run one at a time and in the items' order,
/// so the result is that of a plain loop, and so is the exception if any of them throws.
void run_pipeline(auto take, auto process, auto finish) {
  std::mutex taking;
  std::size_t taken = 0;
  bool has_taken_all = false;
  std::mutex finishing;
  std::condition_variable turn_changed;
  std::size_t turn = 0;
  std::exception_ptr first_failure;

  // Returns whether to go on.
  const auto handle = [&](auto& item, std::exception_ptr failure, std::size_t position) {
    const auto attempt = [&](auto& step) {
      try {
        if (item && !failure) {
          step(*item);
        }
      } catch (...) {
        failure = std::current_exception();
      }
    };
    attempt(process);
    std::unique_lock lock(finishing);
    turn_changed.wait(lock, [&] { return turn == position; });
    if (!first_failure) {
      attempt(finish);
      first_failure = failure;
    }
    ++turn;
    turn_changed.notify_all();
    return item && !first_failure;
  };
  const auto handle_next = [&] {
    decltype(take()) item;
    std::exception_ptr failure;
    std::unique_lock lock(taking);
    try {
      item = has_taken_all ? std::nullopt : take();
    } catch (...) {
      failure = std::current_exception();
    }
    has_taken_all = !item;
    const std::size_t position = taken++;
    lock.unlock();
    return handle(item, failure, position);
  };
  // Input of a single item needs no thread.
  const bool has_first = handle_next();
  if (has_first && handle_next()) {
    for_each_in_parallel(parallel_workers(), [&](std::size_t /*worker*/) {
      while (handle_next()) {
      }
    });
  }
  if (first_failure) {
    std::rethrow_exception(first_failure);
  }
}

}  // namespace hearsay::internal
