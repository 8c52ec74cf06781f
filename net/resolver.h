#pragma once

#include <utility>  // Asio 1.22's awaitable.hpp needs it.
#include <vector>

#include <asio/awaitable.hpp>
#include <asio/ip/tcp.hpp>

#include "net/address.h"

namespace hearsay::internal::net {

/// Looks up a host afresh. Throws std::system_error.
///
/// Asio's own resolver looks up one name at a time, and its io_context cannot be destroyed until it
/// has finished. Here each name has its own thread, which nothing waits for. So a name that gets no
/// answer delays neither other names nor the end of the process.
asio::awaitable<std::vector<asio::ip::tcp::endpoint>> resolve(Address address);

}  // namespace hearsay::internal::net
