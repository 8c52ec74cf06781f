#include "runtime/job/job_network.h"

#include <algorithm>

#include <fmt/format.h>

#include "actors/learner/registry.h"
#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "runtime/job/names.h"

namespace hearsay::internal {
namespace {

/// Errors use the edge file's own names or numbering, so that the user can find the nodes in it.
Graph listed_graph(const NetworkOptions& options, const EdgeList& list) {
  const std::string source = options.edges.empty() ? "network.weights" : options.edges.string();
  if (list.nodes > options.nodes) {
    throw InputError(fmt::format("{}: the edges link {} nodes, but network.nodes is {}", source,
                                 list.nodes, options.nodes));
  }
  Graph graph(options.nodes, list.edges);
  std::vector<NodeId> cut_off = cut_off_nodes(graph);
  if (!cut_off.empty() && cut_off.front() < list.names.size()) {
    throw InputError(fmt::format("{}: the graph is not connected: no path leads from {} to {}",
                                 source, quote(list.names.front()),
                                 quote(list.names[cut_off.front()])));
  }
  for (NodeId& node : cut_off) {
    node += list.first_number;
  }
  if (!cut_off.empty()) {
    throw InputError(
        fmt::format("{}: the graph is not connected: no path leads from node {} to {}{}", source,
                    list.first_number, name_nodes(cut_off),
                    list.first_number == 1 ? " (the file counts from 1)" : ""));
  }
  return graph;
}

Graph shaped_graph(const NetworkOptions& options, std::uint64_t seed) {
  Graph graph = make_graph(options.shape, options.nodes, seed);
  if (const auto cut_off = cut_off_nodes(graph); !cut_off.empty()) {
    const Topology topology = options.shape.topology;
    const bool is_geometric = topology == Topology::geometric;
    const auto& value = is_geometric ? options.shape.radius : options.shape.probability;
    throw InputError(
        fmt::format("the {} graph is not connected in any random draw: in the last, no path leads "
                    "from node 0 to {}; raise network.{}{}",
                    name_of(topology), name_nodes(cut_off), is_geometric ? "radius" : "probability",
                    value ? fmt::format(" above {:g}", *value) : ""));
  }
  return graph;
}

}  // namespace

std::shared_ptr<const Network> described_network(const JobConfig& job) {
  const NetworkOptions& options = job.network;
  return std::make_shared<const Network>(options.edge_list
                                             ? listed_graph(options, *options.edge_list)
                                             : shaped_graph(options, job.seed),
                                         options.weights, options.delays);
}

std::shared_ptr<const Network> network_to_run(const JobConfig& job) {
  auto network = described_network(job);
  if (find_algorithm(job.algorithm).traits.talks_to_master) {
    network = std::make_shared<const Network>(make_graph({Topology::star}, job.network.nodes, 0));
  } else if (job.network.weights != Weights() && is_idle(job, "network.weights")) {
    network = std::make_shared<const Network>(network->graph());
  }
  return network;
}

NodeSetup setup_of(const JobConfig& job, std::shared_ptr<const Network> network, NodeId id) {
  const auto stream = job.data.stream ? std::optional(job.data.problem) : std::nullopt;
  return {.id = id,
          .network = std::move(network),
          .seed = job.seed,
          .model = job.model,
          .algorithm = job.algorithm,
          .stop = job.stop,
          .stream = stream,
          .rate = job.data.rate,
          .gathered = find_algorithm(job.algorithm).traits.gathers_rows,
          .shuffled = job.data.split == Split::shuffled && !job.data.has_file_per_node() &&
                      !job.data.are_views_own};
}

NodePolicy policy_of(const JobConfig& job) {
  const NetworkOptions& network = job.network;
  const bool pinned = network.pinned.value_or(network.edge_list.has_value());
  NodePolicy policy{Time(network.timeout_seconds),
                    !pinned && !find_algorithm(job.algorithm).traits.talks_to_master};
  policy.wait = Time(network.wait_seconds.value_or(policy.wait.count()));
  policy.rejoin = Time(network.rejoin_seconds.value_or(5 * network.timeout_seconds));
  policy.schema = job.data.given_schema;
  policy.warm_start = job.initial.start;
  if (job.checkpoint.every_seconds > 0) {
    constexpr double min_interval = 1e-3;
    policy.checkpoint_interval = Time(std::max(job.checkpoint.every_seconds, min_interval));
  }
  if (!job.faults.empty()) {
    policy.faults = std::make_shared<const FaultPlan>(job.faults);
  }
  return policy;
}

SnapshotPolicy snapshot_policy_of(const JobConfig& job) {
  return {job.report.points > 0 ? job.report.nodes : 0, Time(2e-3), Time(1e-6)};
}

}  // namespace hearsay::internal
