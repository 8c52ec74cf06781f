#include "runtime/cluster/simulator_backend.h"

#include <fmt/format.h>

#include "algorithms/model/loss.h"
#include "hearsay/error.h"
#include "runtime/simulation/simulator.h"

namespace hearsay::internal {

void check_fits_simulator(const JobData& data) {
  constexpr std::size_t most_copied_weights = std::size_t{1} << 28U;
  const Graph& graph = data.network->graph();
  const std::size_t weights = static_cast<std::size_t>(outputs_for(data.classes)) * data.width;
  if ((graph.size() + graph.edges().size()) * weights > most_copied_weights) {
    throw InputError(fmt::format(
        "too large to simulate: {} nodes and {} edges, each with {} weights, are past the limit of "
        "{} weights in all",
        graph.size(), graph.edges().size(), weights, most_copied_weights));
  }
}

SimulatedRun run_simulated_cluster(const ClusterRun& cluster) {
  const std::size_t nodes = cluster.data.shards.size();
  SimulatedRun run{std::vector<NodeOutcome>(nodes, {StopReason::failed})};
  std::vector<bool> has_ended(nodes);
  SimulatorHooks hooks{.resume_points = cluster.resume_points, .takes_snapshots = true};
  hooks.observe = [&](NodeId id, const Effect& effect) {
    const auto* report = std::get_if<NodeReport>(&effect);
    if (const auto* halt = std::get_if<InjectedFault>(report)) {
      run.outcomes[id].cause = why_lost(*halt);
    }
    if (auto outcome = report != nullptr ? cluster.events.pass_on(id, *report) : std::nullopt) {
      run.outcomes[id] = std::move(*outcome);
      has_ended[id] = true;
      cluster.events.note_end(id, run.outcomes[id]);
    }
  };
  hooks.write_checkpoint = [&](NodeId id, const Checkpoint& checkpoint) {
    // A simulation may have thousands of nodes, and can be run again. So it does not wait for the
    // disk, nor write the checkpoints that nodes take as they begin.
    if (checkpoint.work.steps > 1) {
      cluster.checkpoints.of(id).write(checkpoint, Durability::process);
    }
  };

  Simulator simulator(cluster.job, cluster.data.network, cluster.data.shards, std::move(hooks));
  simulator.run_for(Time(0));  // Start comes before any other event.
  while (!cluster.interrupt.stop_requested() && simulator.step()) {
  }
  if (cluster.interrupt.stop_requested()) {
    simulator.interrupt();
  }
  while (simulator.step()) {
  }
  for (NodeId id = 0; id < nodes; ++id) {
    if (!has_ended[id]) {
      cluster.events.note_end(id, run.outcomes[id]);
    }
  }
  run.trace_hash = simulator.trace_hash();
  return run;
}

}  // namespace hearsay::internal
