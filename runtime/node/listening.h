#pragma once

#include <utility>
#include <vector>

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>

#include "runtime/job/node_range.h"
#include "runtime/node/key_file.h"

namespace hearsay::internal {

/// Opens the ports of the hosted nodes. Throws InputError, which for a busy port says who has it if
/// that can be found out.
std::vector<asio::ip::tcp::acceptor> listen_for(asio::io_context& io, const JobConfig& job,
                                                NodeRange hosted, const Credentials& credentials);

}  // namespace hearsay::internal
