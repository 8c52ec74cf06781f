#pragma once

#include <utility>
#include <vector>

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>

#include "hearsay/error.h"
#include "net/address.h"
#include "runtime/job/node_range.h"
#include "runtime/node/key_file.h"

namespace hearsay::internal {

/// A name could not be looked up just now, or the machine does not have an address. Both are usual
/// while a machine boots, so it is worth trying again.
class AddressNotReady : public InputError {
 public:
  using InputError::InputError;
};

/// Opens the ports of the hosted nodes. Throws InputError, which for a busy port says who has it if
/// that can be found out.
std::vector<asio::ip::tcp::acceptor> listen_for(asio::io_context& io, const JobConfig& job,
                                                NodeRange hosted, const Credentials& credentials);

/// Where a member of an open cluster is to listen. Its port may be 0. Throws InputError.
net::Address member_listen_address(const JobConfig& job, const Credentials& credentials);

/// Throws InputError.
std::vector<asio::ip::tcp::acceptor> listen_for_metrics(asio::io_context& io,
                                                        const net::Address& address);

}  // namespace hearsay::internal
