#include "runtime/node/addresses.h"

#include <fmt/format.h>

#include "data/text/input_file.h"
#include "hearsay/error.h"

namespace hearsay::internal {

std::vector<net::Address> addresses_of(const JobConfig& job) {
  if (job.network.hosts.empty()) {
    throw InputError(
        "the job needs network.hosts: a \"host:port\" for each node. For a cluster that nodes may "
        "join, give --listen or --join instead");
  }
  std::vector<net::Address> addresses;
  for (const std::string& text : job.network.hosts) {
    const auto address = net::parse_address(text);
    if (!address || address->port == 0) {
      throw InputError(
          fmt::format("network.hosts: {} is not host:port, or [IPv6]:port", quote(text)));
    }
    addresses.push_back(*address);
  }
  return addresses;
}

void check_hosted(const std::vector<net::Address>& addresses, NodeRange hosted) {
  if (hosted.end > addresses.size()) {
    throw InputError(fmt::format("there is no node {}: the job's nodes are 0 to {}", hosted.end - 1,
                                 addresses.size() - 1));
  }
  if (hosted.size() > most_nodes_in_a_process) {
    throw InputError(fmt::format("{} are past the limit of {} in one process", name_of(hosted),
                                 most_nodes_in_a_process));
  }
  for (NodeId other = 0; other < addresses.size(); ++other) {
    for (NodeId id = hosted.first; id < hosted.end && !hosted.contains(other); ++id) {
      if (addresses[id] == addresses[other]) {
        throw InputError(fmt::format(
            "nodes {} and {} both have the address {}; give each its own port, or number them "
            "consecutively and run them in one process",
            std::min(id, other), std::max(id, other), to_string(addresses[id])));
      }
    }
  }
}

std::vector<NodeRange> processes_for(const std::vector<net::Address>& addresses) {
  std::vector<NodeRange> processes;
  for (NodeId id = 0; id < addresses.size(); ++id) {
    if (id == 0 || addresses[id] != addresses[id - 1]) {
      processes.push_back({id, id});
    }
    ++processes.back().end;
  }
  for (const NodeRange nodes : processes) {
    check_hosted(addresses, nodes);
  }
  return processes;
}

std::string name_of(NodeRange nodes) {
  return nodes.size() == 1 ? fmt::format("node {}", nodes.first)
                           : fmt::format("nodes {}-{}", nodes.first, nodes.end - 1);
}

}  // namespace hearsay::internal
