#pragma once

#include <optional>
#include <string>
#include <vector>

#include "net/address.h"
#include "net/handshake.h"
#include "runtime/node/key_file.h"
#include "runtime/node/node_status.h"

// Asks running nodes for their status. Each has three seconds to reply.
namespace hearsay::internal {

struct StatusReply {
  NodeId node = net::any_peer;  ///< That value stands for whichever member is at the address.
  net::Address address;
  std::optional<NodeStatus> status;
  std::string why_none;
};

StatusReply ask_node(const net::Address& address, NodeId id, const Credentials& credentials);

/// Returns a reply for each node, ascending. In an open cluster those are the members that any node
/// knows of, or the addresses that were tried if none answers. Throws InputError.
std::vector<StatusReply> query_status(const JobConfig& job);

/// The nodes that answered, as the connected components of their links, largest first.
std::vector<std::vector<NodeId>> linked_groups(const std::vector<StatusReply>& answers);

}  // namespace hearsay::internal
