#include "runtime/job/rules.h"

#include <fmt/format.h>

#include "actors/learner/registry.h"
#include "algorithms/geometry/geometry.h"
#include "hearsay/error.h"
#include "runtime/job/fault_keys.h"
#include "runtime/job/names.h"

namespace hearsay::internal {
namespace {

using Reason = std::optional<std::string>;

Reason why_idle_for_algorithm(const AlgorithmOptions& options, std::string_view key) {
  constexpr std::string_view common =
      "algorithm.name algorithm.batch algorithm.step algorithm.smoothness algorithm.step_offset "
      "algorithm.schedule";
  const std::string_view own = find_algorithm(options).traits.keys;
  const bool takes_common = key == "algorithm.name" ||
                            !(options.is_serving || (options.custom && key != "algorithm.step"));
  if (!(takes_common && is_among(key, common)) && !is_among(key, own)) {
    return "on " + options.name;
  }
  if (key == "algorithm.failure_probability" && options.links != LinkChoice::failing) {
    return "unless algorithm.links is \"failing\"";
  }
  if (key == "algorithm.clock_hz" && options.links != LinkChoice::clocks) {
    return "unless algorithm.links is \"clocks\"";
  }
  if (is_among(key, "algorithm.gossip_rounds algorithm.tolerance network.weights") &&
      is_among("algorithm.averaging", own) && options.averaging == AveragingKind::allreduce) {
    return "on all-reduce";
  }
  if (key == "network.weights" && is_among("algorithm.links", own) &&
      (options.links == LinkChoice::random_edge || options.links == LinkChoice::clocks)) {
    return "where pairs take their mean";
  }
  if (key == "algorithm.tolerance" &&
      held<NamedCount>(options.gossip_rounds) != NamedCount::adaptive) {
    return "unless algorithm.gossip_rounds is \"adaptive\"";
  }
  return std::nullopt;
}

std::string_view parameter_of(Topology topology) {
  switch (topology) {
    case Topology::expander:
      return "network.degree";
    case Topology::cycle:
    case Topology::path:
    case Topology::grid:
      return "network.k";
    case Topology::geometric:
      return "network.radius";
    case Topology::erdos_renyi:
      return "network.probability";
    case Topology::tree:
      return "network.branching";
    default:
      return "";
  }
}

Reason why_idle_for_graph(const JobConfig& job, std::string_view key) {
  const Topology topology = job.network.shape.topology;
  if (find_algorithm(job.algorithm).traits.talks_to_master) {
    return fmt::format("on {}, whose workers talk to node 0 directly", job.algorithm.name);
  }
  if (key == "network.pinned") {
    return std::nullopt;
  }
  if (key != "network.edges" && job.network.edge_list) {
    return "when the edges are given";
  }
  if (!is_among(key, "network.edges network.topology") && key != parameter_of(topology)) {
    return fmt::format("on the {} topology", name_of(topology));
  }
  return std::nullopt;
}

void check_hosts(const NetworkOptions& network) {
  for (const auto& [key, list] :
       {std::pair("hosts", &network.hosts), std::pair("ssh", &network.ssh)}) {
    if (!list->empty() && list->size() != network.nodes) {
      throw InputError(fmt::format("network.{} lists {} addresses, but network.nodes is {}", key,
                                   list->size(), network.nodes));
    }
  }
  if (network.insecure && !network.key_file.empty()) {
    throw InputError("network.insecure contradicts network.key_file; give one of them");
  }
}

}  // namespace

bool is_among(std::string_view key, std::string_view keys) {
  return fmt::format(" {} ", keys).find(fmt::format(" {} ", key)) != std::string::npos;
}

void check_pairings(const JobConfig& job) {
  const AlgorithmOptions& algorithm = job.algorithm;
  if ((traits_of(job.model.loss).input == LossInput::custom) != (job.model.custom != nullptr)) {
    throw InputError(
        "model.loss is \"custom\" exactly when a program gives the job an objective of its own");
  }
  check_geometry(job.model);
  check_faults(job.faults, job.network.nodes);
  check_hosts(job.network);
  if (!held<double>(algorithm.step) &&
      (algorithm.smoothness > 0 || algorithm.step_offset > 0 || algorithm.schedule)) {
    throw InputError(
        "algorithm.smoothness, algorithm.step_offset and algorithm.schedule need "
        "algorithm.step as well, as a number");
  }
  if (job.data.stream && !job.data.problem.source) {
    throw InputError(
        "data.stream needs a data.source to draw from; a file's rows do come to an end");
  }
  if (job.data.stream && algorithm.batch == full_batch) {
    throw InputError("algorithm.batch cannot be \"full\" on a stream, which has no end");
  }
}

std::optional<std::string> why_idle(const JobConfig& job, std::string_view key) {
  if (key.starts_with("algorithm.") || is_among(key, "network.weights network.delays")) {
    return why_idle_for_algorithm(job.algorithm, key);
  }
  if (is_among(key,
               "network.topology network.degree network.k network.branching network.radius "
               "network.probability network.edges network.pinned")) {
    return why_idle_for_graph(job, key);
  }
  if (key == "data.classes" || (key == "data.features" && job.algorithm.is_serving)) {
    return job.algorithm.is_serving ? Reason() : "unless a node learns from a stream";
  }
  if (is_among(key, "data.rows data.features data.noise data.stream") && !job.data.problem.source) {
    return "without data.source";
  }
  return std::nullopt;
}

}  // namespace hearsay::internal
