#pragma once

#include <string>
#include <vector>

#include "net/address.h"
#include "runtime/job/job.h"
#include "runtime/job/node_range.h"

namespace hearsay::internal {

inline constexpr NodeId most_nodes_in_a_process = 128;

/// Where each node of a job is reached. Throws InputError.
std::vector<net::Address> addresses_of(const JobConfig& job);

/// Throws InputError unless one process can host these nodes and no others.
void check_hosted(const std::vector<net::Address>& addresses, NodeRange hosted);

/// The nodes of each process, if those that share an address share a process. Throws InputError.
std::vector<NodeRange> processes_for(const std::vector<net::Address>& addresses);

/// Such as "node 3" or "nodes 0-3".
std::string name_of(NodeRange nodes);

}  // namespace hearsay::internal
