#pragma once

#include <array>

#include "net/connection.h"

namespace hearsay::internal::net {

/// The two ends of a connection within one process. A frame's body passes without a copy.
std::array<std::shared_ptr<Connection>, 2> connect_in_memory(const asio::any_io_executor& executor);

}  // namespace hearsay::internal::net
