#pragma once

#include <chrono>
#include <utility>
#include <vector>

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>

#include "net/address.h"

namespace hearsay::internal::test {

/// Listens on a free loopback port.
inline asio::ip::tcp::acceptor listen(asio::io_context& io) {
  return {io, {asio::ip::address_v4::loopback(), 0}};
}

inline net::Address address_of(const asio::ip::tcp::acceptor& listener) {
  const auto endpoint = listener.local_endpoint();
  return {endpoint.address().to_string(), endpoint.port()};
}

/// Ports that were free a moment ago.
inline std::vector<std::uint16_t> free_ports(std::size_t count) {
  asio::io_context io;
  std::vector<asio::ip::tcp::acceptor> listeners;
  std::vector<std::uint16_t> ports;
  while (ports.size() < count) {
    ports.push_back(address_of(listeners.emplace_back(listen(io))).port);
  }
  return ports;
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

}  // namespace hearsay::internal::test
