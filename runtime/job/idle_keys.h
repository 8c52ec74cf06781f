#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/job/job.h"

// The conditions under which a job key is idle, that is, has no effect. keys.h says which condition
// applies to which key.
namespace hearsay::internal::idle {

/// Completes the sentence "<key> has no effect ...", as "on dgd" does. Empty if the key has effect.
using Reason = std::optional<std::string>;
using Condition = Reason (*)(const JobConfig& job, std::string_view key);

/// A serving node is one that learns from a stream of rows while it answers predictions.
Reason unless_serving(const JobConfig& job, std::string_view key);
Reason if_serving(const JobConfig& job, std::string_view key);
Reason if_serving_or_custom(const JobConfig& job, std::string_view key);

Reason unless_tweedie(const JobConfig& job, std::string_view key);

/// These two refer to data.source.
Reason unless_generated(const JobConfig& job, std::string_view key);
Reason unless_generated_or_serving(const JobConfig& job, std::string_view key);

/// Idle unless the job's algorithm lists the key in its Traits::keys.
Reason unless_listed(const JobConfig& job, std::string_view key);

/// Each of these applies unless_listed() first, and then its own condition.
Reason unless_links_fail(const JobConfig& job, std::string_view key);
Reason unless_clocked(const JobConfig& job, std::string_view key);
Reason unless_gossiping(const JobConfig& job, std::string_view key);
Reason unless_adaptive(const JobConfig& job, std::string_view key);
Reason unless_weighted(const JobConfig& job, std::string_view key);

Reason unless_open(const JobConfig& job, std::string_view key);

/// Idle if the algorithm ignores the graph, because its workers talk to a master.
Reason if_master(const JobConfig& job, std::string_view key);

/// Like if_master(), and also idle if the job lists its edges or the cluster is open.
Reason unless_shaped(const JobConfig& job, std::string_view key);

/// Like unless_shaped(), and also idle if the job's topology is not one of these.
Reason unless_topology_in(std::initializer_list<Topology> topologies, const JobConfig& job,
                          std::string_view key);

template <Topology... Topologies>
Reason unless_topology(const JobConfig& job, std::string_view key) {
  return unless_topology_in({Topologies...}, job, key);
}

}  // namespace hearsay::internal::idle
