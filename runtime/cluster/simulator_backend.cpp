#include <chrono>

#include "runtime/cluster/local_backend.h"
#include "runtime/cluster/run_monitor.h"
#include "runtime/simulation/tracer.h"

namespace hearsay::internal {
namespace {

class SimulatorBackend final : public LocalBackend {
 public:
  SimulatorBackend(const JobConfig& job, const RunContext& context, JobData data)
      : LocalBackend(job, context, std::move(data)), request_(context.trace) {}

  void finish(RunResult& result, const OutputDirectory& out) override {
    result.simulation = record_;
    if (request_) {
      out.write("trace.txt", trace_text_);
    }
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

    std::optional<Simulator> simulator;
    std::optional<Tracer> tracer;
    if (request_) {
      tracer.emplace(run.job, simulator, hooks);
    }
    simulator.emplace(run.job, run.data.network, run.data.shards, std::move(hooks));
    simulator->run_for(Time(0));  // Every node must handle Start before an interrupt.
    const Time end(request_ ? request_->failed_at.value_or(HUGE_VAL) : HUGE_VAL);
    while (!run.interrupt.stop_requested() && simulator->now() < end && simulator->step()) {
    }
    if (tracer && !request_->failure.empty()) {
      tracer->add(TraceEvent::Kind::failure, {}, "FAILED: " + request_->failure);
    }
    if (run.interrupt.stop_requested() || simulator->now() >= end) {
      simulator->interrupt();
    }
    // The failure may be that the job does not end.
    constexpr Time max_time_to_stop{3600};
    while (simulator->now() < end + max_time_to_stop && simulator->step()) {
    }
    run.monitor.lose({0, run.job.network.nodes}, "the simulation had no more events for it");
    record_ = {simulator->trace_hash(), Time(std::chrono::steady_clock::now() - start).count()};
    if (tracer) {
      record_.excerpt = tracer->trace().excerpt();
      trace_text_ = tracer->trace().text();
    }
  }

  std::optional<TraceRequest> request_;
  SimulationRecord record_;
  std::string trace_text_;
};

}  // namespace

std::unique_ptr<Backend> make_simulator_backend(JobConfig& job, const RunContext& context) {
  return std::make_unique<SimulatorBackend>(job, context, load_for_simulator(job));
}

}  // namespace hearsay::internal
