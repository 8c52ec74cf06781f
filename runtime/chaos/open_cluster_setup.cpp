#include "runtime/chaos/open_cluster_setup.h"

#include <algorithm>
#include <utility>

#include "data/random.h"

namespace hearsay::internal {

SimulatorHooks open_cluster_hooks(const JobConfig& job, const Tamper& tamper) {
  SimulatorHooks hooks;
  if (shared_bits(job.seed, 0, 0) % 2 == 0) {
    hooks.name_server = [&job](NodeId /*asker*/, const std::vector<NodeId>& running) {
      // A node that is frozen for good counts as running, but nobody could join through it.
      const auto survivor =
          std::ranges::find_if(running, [&](NodeId id) { return !stops_for_good(job.faults, id); });
      return std::vector{survivor != running.end() ? *survivor : running.front()};
    };
  }
  if (tamper) {
    hooks.make_open_learner = [tamper](NodeSetup setup, Dataset shard) {
      return tamper(make_open_learner(std::move(setup), std::move(shard)));
    };
  }
  return hooks;
}

std::optional<Time> calm_after(const JobConfig& job) {
  constexpr double timeouts_to_settle = 4;
  double last = 0;
  for (const Fault& fault : job.faults) {
    if (fault.affects_frames() && !fault.until) {
      return std::nullopt;
    }
    last = std::max(last, fault.until.value_or(fault.from) + (fault.ms + fault.jitter_ms) / 1000);
  }
  return survivors_of(job).empty()
             ? std::nullopt
             : std::optional(Time(last + timeouts_to_settle * job.network.timeout_seconds));
}

}  // namespace hearsay::internal
