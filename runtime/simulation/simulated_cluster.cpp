#include "runtime/simulation/simulated_cluster.h"

#include <fmt/format.h>

#include "algorithms/model/loss.h"
#include "data/input_error.h"
#include "runtime/simulation/simulator.h"

namespace hearsay {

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

SimulatedRun run_simulated_cluster(const Job& job, const JobData& data, const ClusterEvents& events,
                                   const std::stop_token& interrupt) {
  SimulatedRun run{std::vector<NodeOutcome>(data.shards.size())};
  const auto observe = [&](NodeId id, const Effect& effect) {
    const auto* report = std::get_if<NodeReport>(&effect);
    if (const auto outcome = report != nullptr ? events.pass_on(id, *report) : std::nullopt) {
      run.outcomes[id] = *outcome;
      events.note_end(id, *outcome);
    }
  };
  Simulator simulator(job, data.network, data.shards, observe);
  simulator.run_for(Time(0));  // Start comes before any other event.
  while (!interrupt.stop_requested() && simulator.step()) {
  }
  for (NodeId id = 0; interrupt.stop_requested() && id < data.shards.size(); ++id) {
    simulator.tell(id, Interrupt{});
  }
  while (simulator.step()) {
  }
  run.trace_hash = simulator.trace_hash();
  return run;
}

}  // namespace hearsay
