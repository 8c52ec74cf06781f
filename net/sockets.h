#pragma once

#include <utility>  // Asio 1.22's awaitable.hpp needs it.

#include <asio/awaitable.hpp>
#include <asio/ip/tcp.hpp>

// Asio's own sockets stay open in any program that the process starts. These are close-on-exec from
// their creation, since another thread may start a program at any moment.
namespace hearsay::internal::net {

/// Returns the descriptor of a new TCP socket. Throws std::system_error.
int open_socket(const asio::ip::tcp& protocol);

/// Waits for the next connection. On an error, the socket is not open.
asio::awaitable<asio::ip::tcp::socket> accept_from(asio::ip::tcp::acceptor& listener);

}  // namespace hearsay::internal::net
