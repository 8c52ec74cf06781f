#pragma once

#include <optional>
#include <string>
#include <vector>

#include "net/address.h"
#include "runtime/node/key_file.h"
#include "runtime/node/node_status.h"

// Asking running nodes how they are. Each is given three seconds to answer.
namespace hearsay::internal {

struct StatusReply {
  net::Address address;
  std::optional<NodeStatus> status;
  std::string why_none;
};

StatusReply ask_node(const net::Address& address, NodeId id, const Credentials& credentials);

/// An answer for each node. Throws InputError.
std::vector<StatusReply> query_status(const JobConfig& job);

/// The nodes that answered, in groups that are linked within and not to each other, largest first.
std::vector<std::vector<NodeId>> linked_groups(const std::vector<StatusReply>& answers);

}  // namespace hearsay::internal
