#include "runtime/job/open_cluster.h"

#include <fmt/format.h>

#include "algorithms/finish/mode.h"
#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "runtime/job/job_network.h"

namespace hearsay::internal {
namespace {

std::optional<std::string> obstacle_to_joining(const JobConfig& job) {
  const NetworkOptions& network = job.network;
  if (network.edge_list || network.pinned.value_or(false) ||
      std::holds_alternative<Table>(network.weights) || !network.delays.empty()) {
    return "a graph that the job fixes";
  }
  if (job.algorithm.is_serving) {
    return job.stop.epochs || job.stop.rounds
               ? std::optional("stop.epochs or stop.rounds on a stream")
               : std::nullopt;
  }
  if (job.data.given_schema) {
    return "data.schema, which counts the rows in advance";
  }
  return obstacle_to_warm_start(setup_of(job, nullptr, 0));
}

}  // namespace

bool asks_for_open_cluster(const JobConfig& job) {
  const NetworkOptions& network = job.network;
  return network.hosts.empty() && !(network.listen.empty() && network.join.empty());
}

void open_cluster(JobConfig& job) {
  if (const auto obstacle = obstacle_to_joining(job)) {
    throw InputError(fmt::format(
        "nodes cannot join a job with {}; list all its nodes in network.hosts", *obstacle));
  }
  job.network.is_open = true;
}

std::vector<net::Address> seeds_of(const JobConfig& job) {
  constexpr std::size_t max_seeds = 32;
  if (job.network.join.size() > max_seeds) {
    throw InputError(fmt::format("network.join: {} addresses are past the limit of {}",
                                 job.network.join.size(), max_seeds));
  }
  std::vector<net::Address> seeds;
  for (const std::string& text : job.network.join) {
    const auto seed = net::parse_address(text);
    if (!seed || seed->port == 0 || seed->is_wildcard()) {
      throw InputError(
          fmt::format("network.join: {} is not a member's host:port, or [IPv6]:port", quote(text)));
    }
    seeds.push_back(*seed);
  }
  return seeds;
}

Gossip::Options gossip_options_of(const JobConfig& job, net::Address address) {
  const NetworkOptions& network = job.network;
  if (!network.advertise.empty()) {
    const auto given = net::parse_address(network.advertise, address.port);
    if (!given || given->port == 0 || given->is_wildcard()) {
      throw InputError(fmt::format("network.advertise: {} is not a host, or host:port",
                                   quote(network.advertise)));
    }
    address = *given;
  }
  return {{.address = std::move(address)},
          seeds_of(job),
          Time(network.forget_seconds.value_or(20 * network.timeout_seconds)),
          network.has_count ? network.nodes : 0};
}

}  // namespace hearsay::internal
