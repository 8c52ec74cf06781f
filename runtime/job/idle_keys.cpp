#include "runtime/job/idle_keys.h"

#include <algorithm>

#include <fmt/format.h>

#include "actors/learner/registry.h"
#include "hearsay/algorithm.h"
#include "runtime/job/names.h"

namespace hearsay::internal::idle {
namespace {

bool algorithm_lists(const JobConfig& job, std::string_view key) {
  const std::string listed = fmt::format(" {} ", find_algorithm(job.algorithm).traits.keys);
  return listed.find(fmt::format(" {} ", key)) != std::string::npos;
}

Reason idle_if(bool condition, std::string reason) {
  return condition ? Reason(std::move(reason)) : std::nullopt;
}

Reason unless_links_are(LinkChoice links, const JobConfig& job, std::string_view key) {
  if (Reason reason = unless_listed(job, key)) {
    return reason;
  }
  return idle_if(job.algorithm.links != links,
                 fmt::format("unless algorithm.links is \"{}\"", name_of(links)));
}

}  // namespace

Reason unless_serving(const JobConfig& job, std::string_view /*key*/) {
  return idle_if(!job.algorithm.is_serving, "unless a node learns from a stream");
}

Reason if_serving(const JobConfig& job, std::string_view /*key*/) {
  return idle_if(job.algorithm.is_serving, "on " + job.algorithm.name);
}

Reason if_serving_or_custom(const JobConfig& job, std::string_view /*key*/) {
  // An algorithm that has only a Context cannot see the key.
  const auto& custom = job.algorithm.custom;
  return idle_if(job.algorithm.is_serving || (custom && !custom->description.takes_environment),
                 "on " + job.algorithm.name);
}

Reason unless_tweedie(const JobConfig& job, std::string_view /*key*/) {
  return job.model.loss == Loss::tweedie ? Reason() : "unless model.loss is tweedie";
}

Reason unless_generated(const JobConfig& job, std::string_view /*key*/) {
  return idle_if(!job.data.problem.source, "without data.source");
}

Reason unless_generated_or_serving(const JobConfig& job, std::string_view key) {
  return job.algorithm.is_serving ? std::nullopt : unless_generated(job, key);
}

Reason unless_listed(const JobConfig& job, std::string_view key) {
  return idle_if(!algorithm_lists(job, key), "on " + job.algorithm.name);
}

Reason unless_links_fail(const JobConfig& job, std::string_view key) {
  return unless_links_are(LinkChoice::failing, job, key);
}

Reason unless_clocked(const JobConfig& job, std::string_view key) {
  return unless_links_are(LinkChoice::clocks, job, key);
}

Reason unless_gossiping(const JobConfig& job, std::string_view key) {
  if (Reason reason = unless_listed(job, key)) {
    return reason;
  }
  return idle_if(algorithm_lists(job, "algorithm.averaging") &&
                     job.algorithm.averaging == AveragingKind::allreduce,
                 "on all-reduce");
}

Reason unless_adaptive(const JobConfig& job, std::string_view key) {
  if (Reason reason = unless_gossiping(job, key)) {
    return reason;
  }
  return idle_if(held<NamedCount>(job.algorithm.gossip_rounds) != NamedCount::adaptive,
                 "unless algorithm.gossip_rounds is \"adaptive\"");
}

Reason unless_weighted(const JobConfig& job, std::string_view key) {
  if (Reason reason = unless_gossiping(job, key)) {
    return reason;
  }
  const LinkChoice links = job.algorithm.links;
  return idle_if(
      algorithm_lists(job, "algorithm.links") &&
          (links == LinkChoice::random_edge || links == LinkChoice::clocks),
      fmt::format("when algorithm.links is \"{}\", which averages nodes in pairs", name_of(links)));
}

Reason unless_open(const JobConfig& job, std::string_view /*key*/) {
  return idle_if(!job.network.is_open && !changes_membership(job.faults),
                 "unless nodes may join the cluster");
}

Reason if_master(const JobConfig& job, std::string_view /*key*/) {
  return idle_if(find_algorithm(job.algorithm).traits.talks_to_master,
                 fmt::format("on {}, whose workers talk to node 0 directly", job.algorithm.name));
}

Reason unless_shaped(const JobConfig& job, std::string_view key) {
  if (Reason reason = if_master(job, key)) {
    return reason;
  }
  if (job.network.is_open) {
    return "in a cluster that nodes may join, which weaves its own overlay";
  }
  return idle_if(job.network.edge_list.has_value(), "when the edges are given");
}

Reason unless_topology_in(std::initializer_list<Topology> topologies, const JobConfig& job,
                          std::string_view key) {
  if (Reason reason = unless_shaped(job, key)) {
    return reason;
  }
  const Topology topology = job.network.shape.topology;
  return idle_if(std::ranges::count(topologies, topology) == 0,
                 fmt::format("on the {} topology", name_of(topology)));
}

}  // namespace hearsay::internal::idle
