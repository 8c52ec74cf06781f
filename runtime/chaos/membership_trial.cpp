#include "runtime/chaos/membership_trial.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "runtime/chaos/claims.h"
#include "runtime/chaos/open_cluster_setup.h"
#include "runtime/chaos/replica_trial.h"

namespace hearsay::internal {
namespace {

class OpenBatchRun {
 public:
  OpenBatchRun(const JobConfig& job, const JobData& data, const Tamper& tamper)
      : job_(job), data_(data), outcomes_(job.network.nodes, {StopReason::failed}) {
    constexpr Time time_limit{3600};
    SimulatorHooks hooks = open_cluster_hooks(job, tamper);
    hooks.observe = std::bind_front(&OpenBatchRun::observe, this);
    simulator_.emplace(job, data.network, data.shards, std::move(hooks));
    while (simulator_->now() < time_limit && simulator_->step()) {
    }
  }

  [[nodiscard]] Trial check() const {
    const ClaimCheck claims = check_claims(job_, data_, outcomes_);
    Trial trial{failure_ ? failure_ : claims.false_claim, claims.largest_converged_gap,
                simulator_->now().count(), simulator_->trace_hash()};
    if (ended_ < job_.network.nodes) {
      trial.failure = fmt::format("it had not ended after {:g} s", trial.seconds);
    }
    trial.failure = trial.failure ? trial.failure : why_incomplete();
    return trial;
  }

 private:
  void observe(NodeId id, const Effect& effect) {
    const auto* report = std::get_if<NodeReport>(&effect);
    const auto* request = std::get_if<LearnerRequest>(&effect);
    if (const auto* collect = std::get_if<CollectModel>(request);
        collect != nullptr && collect->conclusion && !concluded_at_) {
      concluded_at_ = simulator_->now();
    } else if (const auto* warning = std::get_if<NodeLog>(report);
               warning != nullptr && warning->is_protocol_violation) {
      failure_ = fmt::format("node {} {}", id, warning->text);
    } else if (const auto* outcome = std::get_if<NodeOutcome>(report)) {
      outcomes_[id] = *outcome;
      ++ended_;
      if (outcome->cause.starts_with("internal error")) {
        failure_ = fmt::format("node {}: {}", id, outcome->cause);
      }
    }
  }

  /// A job that concludes during its faults may be without nodes that it had not heard of yet.
  [[nodiscard]] std::optional<std::string> why_incomplete() const {
    const std::optional<Time> calm = calm_after(job_);
    if (!calm || job_.stop.has_budget()) {
      return std::nullopt;
    }
    const std::vector<NodeId> survivors = survivors_of(job_);
    if (!concluded_at_) {
      return "it never concluded; " + outcomes_[survivors.at(0)].cause;
    }
    for (const NodeId id : *concluded_at_ > *calm ? survivors : std::vector<NodeId>()) {
      const NodeOutcome& outcome = outcomes_[id];
      if (!outcome.measurement || !outcome.measurement->converged()) {
        return fmt::format("node {} has not converged; {}", id, outcome.cause);
      }
      const auto left_out =
          std::ranges::find_if_not(survivors, [&](NodeId other) { return covers(outcome, other); });
      if (left_out != survivors.end()) {
        return fmt::format("node {} concluded without node {}", id, *left_out);
      }
    }
    return std::nullopt;
  }

  const JobConfig& job_;
  const JobData& data_;
  std::vector<NodeOutcome> outcomes_;
  std::size_t ended_ = 0;
  std::optional<Time> concluded_at_;
  std::optional<std::string> failure_;
  std::optional<Simulator> simulator_;
};

}  // namespace

Trial run_membership_trial(JobConfig job, const Tamper& tamper) {
  const JobData data = load_for_simulator(job);
  Trial trial = OpenBatchRun(job, data, tamper).check();
  if (const auto failure = trial.failure ? std::nullopt : run_replica_trial(job, data, tamper)) {
    trial.failure = "as replicas, " + *failure;
  }
  return trial;
}

}  // namespace hearsay::internal
