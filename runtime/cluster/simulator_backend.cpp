#include <chrono>

#include "runtime/cluster/local_backend.h"
#include "runtime/cluster/run_monitor.h"
#include "runtime/simulation/simulator.h"

namespace hearsay::internal {
namespace {

class SimulatorBackend final : public LocalBackend {
 public:
  using LocalBackend::LocalBackend;

  void finish(RunResult& result, const OutputDirectory& out) override {
    result.simulation = record_;
    LocalBackend::finish(result, out);
  }

 private:
  void run_nodes(const LocalRun& run) override {
    const auto start = std::chrono::steady_clock::now();
    SimulatorHooks hooks{.resume_points = run.resume_points, .takes_snapshots = true};
    hooks.observe = [&](NodeId id, const Effect& effect) {
      if (const auto* report = std::get_if<NodeReport>(&effect)) {
        run.monitor.on_report(id, *report);
      }
    };
    hooks.write_checkpoint = [&](NodeId id, const Checkpoint& checkpoint) {
      // A simulation may have thousands of nodes, and can be run again. So it neither waits for
      // the disk, nor writes the checkpoints that nodes take as they begin.
      if (checkpoint.work.steps > 1) {
        run.checkpoints.of(id).write(checkpoint, Durability::process);
      }
    };

    Simulator simulator(run.job, run.data.network, run.data.shards, std::move(hooks));
    simulator.run_for(Time(0));  // Every node must handle Start before an interrupt.
    while (!run.interrupt.stop_requested() && simulator.step()) {
    }
    if (run.interrupt.stop_requested()) {
      simulator.interrupt();
    }
    while (simulator.step()) {
    }
    run.monitor.lose({0, run.job.network.nodes}, "the simulation had no more events for it");
    record_ = {simulator.trace_hash(), Time(std::chrono::steady_clock::now() - start).count()};
  }

  SimulationRecord record_;
};

}  // namespace

std::unique_ptr<Backend> make_simulator_backend(JobConfig& job, const RunContext& context) {
  return std::make_unique<SimulatorBackend>(job, context, load_for_simulator(job));
}

}  // namespace hearsay::internal
