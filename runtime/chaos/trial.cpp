#include "runtime/chaos/trial.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "algorithms/finish/constants.h"
#include "algorithms/model/loss.h"
#include "algorithms/model/objective.h"
#include "algorithms/solve/reference_solver.h"
#include "runtime/chaos/audit.h"
#include "runtime/chaos/claims.h"
#include "runtime/chaos/finish_trial.h"
#include "runtime/chaos/membership_trial.h"
#include "runtime/results/main_partition.h"
#include "runtime/results/summary.h"
#include "runtime/simulation/simulator.h"

namespace hearsay::internal {
namespace {

constexpr Time audit_interval{0.05};
constexpr Time time_to_leave{10};

/// A job that misses the gap is run again for longer, which helps a slow method but not a biased
/// one.
struct Requirement {
  double largest_gap;
  int max_stretch;  ///< The largest factor by which stop.seconds is multiplied.
};
constexpr Requirement of_the_default{0.01, 1};
// These answer with the plain mean of all their points, including those from during the faults.
constexpr Requirement of_the_papers{0.05, 64};

/// The objective over some nodes' rows, and how far a model is from its optimum.
class ReferenceOptimum {
 public:
  ReferenceOptimum(const JobConfig& job, const JobData& data, const std::vector<NodeId>& nodes)
      : options_(job.model) {
    Schema schema;
    for (const Dataset& shard : data.shards) {
      schema = merge(schema, describe(shard, task_of(options_.loss)));
    }
    for (const NodeId id : nodes) {
      rows_.append(data.shards[id]);
    }
    LinearModel best = make_model(solve_centrally(options_, rows_, schema), schema, options_);
    least_ = objective(best);
    best.parameters.setZero();
    // If the zero model is nearly optimal, the difference between the two is too small to divide
    // by.
    range_ = std::max(objective(best) - least_, least_ / 4);
  }

  [[nodiscard]] double gap(const LinearModel& model) const {
    return (objective(model) - least_) / range_;
  }

 private:
  [[nodiscard]] double objective(const LinearModel& model) const {
    return predict(model, rows_).score().value_or(Score{}).mean_loss +
           penalty(options_, model.parameters);
  }

  ModelOptions options_;
  Dataset rows_;
  double least_ = 0;
  double range_ = 1;
};

class Checker {
 public:
  Checker(JobConfig job, const Tamper& tamper)
      : job_(std::move(job)),
        data_(load_for_simulator(job_)),
        survivors_(survivors_of(job_)),
        audit_(job_.network.nodes),
        outcomes_(job_.network.nodes, {StopReason::failed, "it never ended"}),
        simulator_(job_, data_.network, data_.shards, hooks(tamper)) {}

  Trial run() {
    const Time end(job_.stop.seconds.value());
    const Time pass(static_cast<double>(data_.rows) * job_.simulate.row_us * 1e-6);
    const Time deadline = end + time_to_leave + finish::max_passes_to_estimate * pass;
    // In the steps that `simulate` takes, so that the two leave the same trace.
    simulator_.run_for(Time(0));
    for (bool goes_on = true; goes_on && !audit_.violation();) {
      const Time next_audit = simulator_.now() + audit_interval;
      while (goes_on && simulator_.now() < next_audit) {
        goes_on = simulator_.step() && simulator_.now() < deadline;
      }
      audit_.check_mass();
      check_queues();
      if (simulator_.now() + 2 * audit_interval > end) {
        audit_.check_gradient_balance(survivors_);
      }
    }
    if (audit_.violation()) {
      return {fmt::format("by {:.2f} s, {}", simulator_.now().count(), *audit_.violation())};
    }
    Trial trial = check_result();
    trial.trace_hash = simulator_.trace_hash();
    return trial;
  }

 private:
  SimulatorHooks hooks(const Tamper& tamper) {
    SimulatorHooks hooks{.takes_snapshots = true};  // As `simulate` does, so that the traces agree.
    hooks.make_learner = [this, tamper](NodeSetup setup, Dataset shard) {
      const NodeId id = setup.id;
      auto learner = audit_.watch(id, make_learner(std::move(setup), std::move(shard)));
      return tamper ? tamper(std::move(learner)) : std::move(learner);
    };
    hooks.observe = [this](NodeId id, const Effect& effect) {
      const auto* report = std::get_if<NodeReport>(&effect);
      if (const auto* warning = std::get_if<NodeLog>(report);
          warning != nullptr && warning->is_protocol_violation) {
        audit_.note_violation(fmt::format("node {} {}", id, warning->text));
      } else if (const auto* outcome = std::get_if<NodeOutcome>(report)) {
        outcomes_[id] = *outcome;
      }
    };
    return hooks;
  }

  void check_queues() {
    const std::size_t nodes = job_.network.nodes;
    const std::size_t bound = (nodes - 1) * (3 * ReliableChannel::window + 2 * nodes);
    for (NodeId id = 0; id < nodes; ++id) {
      if (const std::size_t held = simulator_.logic_of(id).messages_held(); held > bound) {
        audit_.note_violation(fmt::format("node {} holds {} messages", id, held));
      }
    }
  }

  [[nodiscard]] Trial check_result() const {
    for (const NodeId id : survivors_) {
      if (const NodeOutcome& outcome = outcomes_[id]; outcome.reason != StopReason::budget_spent) {
        return {fmt::format("node {} {}{}{}", id, name_of(status_of(outcome.reason)),
                            outcome.cause.empty() ? "" : ": ", outcome.cause)};
      }
    }
    if (const auto cut_off = outside_main_partition(outcomes_); !cut_off.empty()) {
      return {name_nodes(cut_off) + " ended out of reach of the rest"};
    }
    if (auto claim = check_claims(job_, data_, outcomes_).false_claim) {
      return {std::move(claim)};
    }
    const ReferenceOptimum optimum(job_, data_, survivors_);
    std::optional<double> gap;
    for (const NodeId id : survivors_) {
      if (const auto& model = outcomes_[id].model) {
        gap = std::max(optimum.gap(*model), gap.value_or(0));
      }
    }
    if (!gap) {
      return {"no node has a model"};
    }
    return {std::nullopt, *gap};
  }

  JobConfig job_;
  JobData data_;
  std::vector<NodeId> survivors_;
  Audit audit_;
  std::vector<NodeOutcome> outcomes_;
  Simulator simulator_;
};

}  // namespace

std::vector<NodeId> survivors_of(const JobConfig& job) {
  std::vector<NodeId> survivors;
  for (NodeId id = 0; id < job.network.nodes; ++id) {
    if (!stops_for_good(job.faults, id)) {
      survivors.push_back(id);
    }
  }
  return survivors;
}

Trial run_trial(const JobConfig& job, const Tamper& tamper) {
  if (changes_membership(job.faults)) {
    return run_membership_trial(job, tamper);
  }
  if (!job.stop.seconds) {
    return run_finish_trial(job, tamper);
  }
  const Requirement requirement =
      job.algorithm.name == AlgorithmOptions{}.name ? of_the_default : of_the_papers;
  JobConfig longer = job;
  Trial trial;
  for (int stretch = 1; stretch <= requirement.max_stretch; stretch *= 4) {
    longer.stop.seconds = stretch * *job.stop.seconds;
    trial = Checker(longer, tamper).run();
    trial.seconds = *longer.stop.seconds;
    if (trial.failure || trial.gap <= requirement.largest_gap) {
      return trial;
    }
  }
  trial.failure =
      fmt::format("after {:g} s a model is {:.3g}% from the optimum, and {:g}% is allowed",
                  trial.seconds, 100 * trial.gap, 100 * requirement.largest_gap);
  return trial;
}

}  // namespace hearsay::internal
