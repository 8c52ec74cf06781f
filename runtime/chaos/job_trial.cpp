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
        trial_.needs_master = begun->hints.needs_master;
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

  // A node that the plan halted may find that the job has ended without it.
  void check_outcome(NodeId id, const NodeOutcome& outcome) {
    const bool is_excused =
        nodes_[id].was_halted || first_time_of(FaultKind::join, job_.faults, id);
    if (outcome.reason >= StopReason::stalled && !is_excused && !outcome.cause.empty()) {
      const std::string status(status_name(outcome));
      note({status, fmt::format("node {} {}: {}", id, status, outcome.cause)});
    }
  }

  void simulate(const JobTrial* calm) {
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
      if (calm != nullptr &&
          (trial_.steps > 1000 * calm->steps + 10'000'000 ||
           seconds() > 100 * calm->seconds + 1000 * job_.network.timeout_seconds)) {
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

  void check_end(const JobTrial* calm) {
    if (!std::ranges::all_of(nodes_, &Node::has_ended)) {
      note({"ends", "the job does not end", true});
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
