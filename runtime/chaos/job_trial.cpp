#include "runtime/chaos/job_trial.h"

#include <fmt/format.h>

#include "actors/learner/method_learner.h"
#include "algorithms/finish/mode.h"
#include "data/text/input_file.h"
#include "runtime/chaos/audit.h"
#include "runtime/chaos/claims.h"
#include "runtime/job/job_network.h"
#include "runtime/results/main_partition.h"
#include "runtime/results/summary.h"
#include "runtime/simulation/simulator.h"

namespace hearsay::internal {
namespace {

class JobChecker final : public hearsay::Cluster {
 public:
  JobChecker(const JobConfig& job, const JobData& data, const hearsay::ChaosOptions& options)
      : job_(job),
        data_(data),
        options_(options),
        audit_(job.network.nodes),
        nodes_(job.network.nodes),
        outcomes_(job.network.nodes, {StopReason::failed}),
        simulator_(job, data.network, data.shards, hooks()) {}

  JobTrial run(const JobTrial* calm) {
    try {
      simulate(calm);
    } catch (const BrokenInvariant& error) {
      note({"internal", error.what()});
    }
    if (!trial_.violation && !trial_.was_stopped) {
      check_end(calm);
    }
    trial_.seconds = seconds();
    return trial_;
  }

 private:
  struct Node {
    const MethodLearner* learner = nullptr;  ///< Valid while the simulator has a learner for it.
    bool has_begun = false;
    bool has_ended = false;
    bool was_halted = false;
  };

  [[nodiscard]] NodeId nodes() const override { return job_.network.nodes; }
  [[nodiscard]] double seconds() const override { return simulator_.now().count(); }

  [[nodiscard]] bool is_up(NodeId id) const {
    return nodes_.at(id).has_begun && simulator_.learner_of(id) != nullptr;
  }

  [[nodiscard]] std::optional<hearsay::Model> model(NodeId id) const override {
    std::optional<LinearModel> own = outcomes_.at(id).model;
    if (!own && is_up(id)) {
      own = simulator_.learner_of(id)->handle(TakeSnapshot{}).model;
    }
    return own ? std::optional(hearsay::Model(std::make_shared<const LinearModel>(std::move(*own))))
               : std::nullopt;
  }

  [[nodiscard]] const void* instance(NodeId id, const std::type_info& type) const override {
    if (!is_up(id)) {
      return nullptr;
    }
    const MethodLearner* learner = nodes_[id].learner;
    const void* found = learner != nullptr ? learner->handlers()->instance(type) : nullptr;
    return found != nullptr
               ? found
               : throw InputError("an invariant asks for a class that is not the job's algorithm");
  }

  SimulatorHooks hooks() {
    // It takes snapshots as `simulate` does, so that a replay has the same trace.
    SimulatorHooks hooks{.takes_snapshots = true, .keeps_learners = true};
    hooks.make_learner = [this](NodeSetup setup, Dataset shard) {
      const NodeId id = setup.id;
      auto learner = make_learner(std::move(setup), std::move(shard));
      nodes_[id].learner = dynamic_cast<const MethodLearner*>(learner.get());
      nodes_[id].has_begun = false;
      return audit_.watch(id, std::move(learner));
    };
    hooks.observe = [this](NodeId id, const Effect& effect) {
      if (const auto* report = std::get_if<NodeReport>(&effect)) {
        observe(id, *report);
      }
    };
    hooks.observe_event = [this](NodeId id, const Event& event) {
      if (const auto* begun = std::get_if<Begun>(&event)) {
        nodes_[id].has_begun = true;
        trial_.needs_master =
            begun->hints.needs_master || find_algorithm(job_.algorithm).traits.gathers_rows;
      } else if (const auto* failure = std::get_if<LearnerFailed>(&event)) {
        note({"handler", fmt::format("node {} {}: {}", id,
                                     failure->diverged ? "diverged" : "failed", failure->cause)});
      }
    };
    return hooks;
  }

  void observe(NodeId id, const NodeReport& report) {
    if (const auto* log = std::get_if<NodeLog>(&report);
        log != nullptr && log->is_protocol_violation) {
      note({"protocol", fmt::format("node {} {}", id, log->text)});
    } else if (const auto* fault = std::get_if<InjectedFault>(&report)) {
      nodes_[id].was_halted = true;
      trial_.crashes += fault->is_crash ? 1 : 0;
    } else if (const auto* outcome = std::get_if<NodeOutcome>(&report)) {
      outcomes_[id] = *outcome;
      nodes_[id].has_ended = true;
      trial_.train_seconds = std::max(trial_.train_seconds, outcome->ended_at - outcome->began_at);
      for (const LinkTraffic& link : outcome->links) {
        trial_.bytes += link.bytes;
      }
      check_outcome(id, *outcome);
    }
  }

  // The plan may keep a node down until the end, or restart it to find that the job has ended.
  void check_outcome(NodeId id, const NodeOutcome& outcome) {
    const bool was_down = nodes_[id].was_halted || first_time_of(FaultKind::join, job_.faults, id);
    const bool is_excused = was_down && !(nodes_[id].has_begun && simulator_.is_running(id));
    if (outcome.reason == StopReason::failed && !is_excused) {
      note({"failed", fmt::format("node {} failed: {}", id, outcome.cause)});
    }
  }

  [[nodiscard]] double time_limit(const JobTrial& calm) const {
    double last_fault = 0;
    for (const Fault& fault : job_.faults) {
      last_fault = std::max(last_fault, fault.until.value_or(fault.from));
    }
    const NodePolicy policy = policy_of(job_);
    return last_fault + 100 * calm.seconds +
           (1000 * policy.timeout + 2 * (policy.wait + policy.rejoin)).count();
  }

  void simulate(const JobTrial* calm) {
    const double max_seconds = calm != nullptr ? time_limit(*calm) : HUGE_VAL;
    const std::uint64_t max_steps = calm != nullptr ? 1000 * calm->steps + 10'000'000 : UINT64_MAX;
    simulator_.run_for(Time(0));
    while (!trial_.violation && simulator_.step()) {
      ++trial_.steps;
      if (trial_.was_stopped = options_.stop.stop_requested(); trial_.was_stopped) {
        return;
      }
      if (trial_.steps % 100 == 0) {
        audit_.check_mass();
      }
      if (const auto& found = audit_.violation()) {
        note({"audit", *found});
      }
      check_invariants(false);
      if (trial_.steps > max_steps || seconds() > max_seconds) {
        note({"ends", "the job does not end"});
      }
    }
  }

  void check_invariants(bool is_at_end) {
    for (const hearsay::Invariant& invariant : options_.invariants) {
      const bool is_due = is_at_end || invariant.when == hearsay::Invariant::When::always;
      if (is_due && !trial_.violation && !invariant.holds(*this)) {
        note({"invariant " + invariant.name,
              fmt::format("the invariant {} does not hold", quote(invariant.name)), is_at_end});
      }
    }
  }

  // A node that a fault has cut off may stall alone. Only the first to stall knows the cause.
  void check_stalls() {
    const std::vector<NodeId> cut_off = outside_main_partition(outcomes_);
    std::string cause;
    bool has_stalled = false;
    for (NodeId id = 0; id < nodes(); ++id) {
      if (outcomes_[id].reason == StopReason::stalled) {
        has_stalled = has_stalled || !std::ranges::binary_search(cut_off, id);
        cause = cause.empty() ? outcomes_[id].cause : cause;
      }
    }
    if (has_stalled) {
      note({"stalled", "the job stalled: " + cause, true});
    }
  }

  void check_end(const JobTrial* calm) {
    if (!std::ranges::all_of(nodes_, &Node::has_ended)) {
      note({"ends", "the job does not end", true});
    }
    check_stalls();
    if (std::ranges::none_of(
            outcomes_, [](const NodeOutcome& node) { return node.model || node.measurement; })) {
      note({"model", "no node ended with a model", true});
    }
    if (auto claim = check_claims(job_, data_, outcomes_).false_claim) {
      note({"claims", std::move(*claim), true});
    }
    const NodeOutcome* main = main_conclusion(outcomes_);
    trial_.has_converged = main != nullptr && main->measurement->converged();
    const bool solves =
        finish_mode_of(setup_of(job_, nullptr, 0)) == FinishMode::solve && !job_.stop.has_budget();
    if (solves && calm != nullptr && calm->has_converged && !trial_.has_converged) {
      note({"converges", "the job does not converge", true});
    }
    check_invariants(true);
  }

  void note(Violation violation) {
    if (!trial_.violation) {
      trial_.violation = std::move(violation);
    }
  }

  const JobConfig& job_;
  const JobData& data_;
  const hearsay::ChaosOptions& options_;
  JobTrial trial_;
  Audit audit_;
  std::vector<Node> nodes_;
  std::vector<NodeOutcome> outcomes_;
  Simulator simulator_;
};

}  // namespace

JobTrial run_job_trial(const JobConfig& job, const JobData& data,
                       const hearsay::ChaosOptions& options, const JobTrial* calm) {
  return JobChecker(job, data, options).run(calm);
}

}  // namespace hearsay::internal
