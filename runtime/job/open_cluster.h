#pragma once

#include "actors/gossip/gossip.h"
#include "runtime/job/job.h"

namespace hearsay::internal {

/// Whether a node of this job founds or joins an open cluster: one with no list of hosts.
bool asks_for_open_cluster(const JobConfig& job);

/// Sets NetworkOptions::is_open. Throws InputError if the job needs a fixed set of nodes.
void open_cluster(JobConfig& job);

/// The addresses of network.join. Throws InputError.
std::vector<net::Address> seeds_of(const JobConfig& job);

/// For a member that listens at `address`. Throws InputError.
Gossip::Options gossip_options_of(const JobConfig& job, net::Address address);

}  // namespace hearsay::internal
