#pragma once

#include <exception>
#include <memory>
#include <utility>

#include <asio/co_spawn.hpp>

namespace hearsay::internal::net {

/// Starts a coroutine, and keeps `owner` alive until it ends. An exception from the coroutine
/// propagates out of io_context::run() instead of being lost.
inline void spawn(const asio::any_io_executor& executor, asio::awaitable<void> task,
                  std::shared_ptr<void> owner = nullptr) {
  asio::co_spawn(executor, std::move(task),
                 [owner = std::move(owner)](const std::exception_ptr& failure) {
                   if (failure) {
                     std::rethrow_exception(failure);
                   }
                 });
}

}  // namespace hearsay::internal::net
