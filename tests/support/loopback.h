#pragma once

#include <chrono>
#include <utility>

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>

namespace hearsay::test {

/// Listens on a free loopback port.
inline asio::ip::tcp::acceptor listen(asio::io_context& io) {
  return {io, {asio::ip::address_v4::loopback(), 0}};
}

/// Runs the context for up to a minute. Returns whether the condition came true.
template <class Condition>
bool run_until(asio::io_context& io, Condition condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (!condition() && std::chrono::steady_clock::now() < deadline) {
    io.run_one_for(std::chrono::milliseconds(10));
  }
  return condition();
}

}  // namespace hearsay::test
