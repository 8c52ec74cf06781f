#pragma once

#include <chrono>
#include <utility>

#include <asio/awaitable.hpp>
#include <asio/redirect_error.hpp>
#include <asio/steady_timer.hpp>
#include <asio/this_coro.hpp>
#include <asio/use_awaitable.hpp>

namespace hearsay::internal::net {

using Seconds = std::chrono::duration<double>;

inline asio::steady_timer::duration to_ticks(Seconds time) {
  return std::chrono::ceil<asio::steady_timer::duration>(time);
}

inline asio::awaitable<void> pause(Seconds time) {
  asio::steady_timer timer(co_await asio::this_coro::executor, to_ticks(time));
  co_await timer.async_wait(asio::use_awaitable);
}

/// A condition variable for coroutines that all run on one thread.
class AsyncEvent {
 public:
  explicit AsyncEvent(const asio::any_io_executor& executor)
      : timer_(executor, asio::steady_timer::time_point::max()) {}

  void notify() { timer_.cancel(); }

  asio::awaitable<void> wait() {
    std::error_code cancelled;
    co_await timer_.async_wait(asio::redirect_error(asio::use_awaitable, cancelled));
  }

 private:
  asio::steady_timer timer_;
};

}  // namespace hearsay::internal::net
