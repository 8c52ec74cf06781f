#include "runtime/chaos/finish_trial.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "algorithms/finish/mode.h"
#include "data/random.h"
#include "runtime/chaos/claims.h"
#include "runtime/job/job_network.h"
#include "runtime/results/main_partition.h"
#include "runtime/simulation/simulator.h"

namespace hearsay::internal {
namespace {

using Disk = std::shared_ptr<const Checkpoint>;

/// One run of the job, from the given disks.
class DiskRun {
 public:
  DiskRun(const JobConfig& job, const JobData& data, const Tamper& tamper, std::vector<Disk> disks,
          const std::vector<NodeId>& absent)
      : job_(job),
        data_(data),
        outcomes_(job.network.nodes, {StopReason::failed}),
        written_(job.network.nodes) {
    constexpr Time time_limit{3600};
    SimulatorHooks hooks{.resume_points = std::move(disks), .takes_snapshots = true};
    hooks.make_learner = [&tamper](NodeSetup setup, Dataset shard) {
      auto learner = make_learner(std::move(setup), std::move(shard));
      return tamper ? tamper(std::move(learner)) : std::move(learner);
    };
    hooks.observe = std::bind_front(&DiskRun::observe, this);
    Simulator simulator(job, data.network, data.shards, std::move(hooks));
    for (const NodeId id : absent) {
      simulator.crash(id);
    }
    simulator.run_for(Time(0));
    while (simulator.now() < time_limit && simulator.step()) {
    }
    if (ended_ + absent.size() < job.network.nodes) {
      trial_.failure = fmt::format("it had not ended after {:g} s", simulator.now().count());
    }
    trial_.seconds = simulator.now().count();
    trial_.trace_hash = simulator.trace_hash();
  }

  /// `expected` are the nodes that the job's model must cover and converge on, if any.
  [[nodiscard]] Trial check(const std::vector<NodeId>& expected) const {
    Trial trial = trial_;
    const ClaimCheck claims = check_claims(job_, data_, outcomes_);
    trial.gap = claims.largest_converged_gap;
    trial.failure = trial.failure ? trial.failure : claims.false_claim;
    if (trial.failure || expected.empty()) {
      return trial;
    }
    const NodeOutcome* main = main_conclusion(outcomes_);
    if (main == nullptr || !main->measurement->converged()) {
      trial.failure = "it did not converge";
      return trial;
    }
    for (const NodeId id : expected) {
      const NodeOutcome& outcome = outcomes_[id];
      if (!main->measurement->covers(id)) {
        trial.failure = fmt::format("it concluded without node {}", id);
      } else if (!outcome.measurement || !outcome.measurement->converged()) {
        trial.failure = fmt::format("node {} has not converged; {}", id, outcome.cause);
      }
    }
    return trial;
  }

  [[nodiscard]] std::vector<Disk> draw_disks(Random& random) const {
    std::vector<Disk> disks;
    for (const std::vector<Disk>& written : written_) {
      const std::uint64_t kind = written.empty() ? 0 : random.below(4);
      if (kind == 0) {
        disks.emplace_back();
      } else {
        disks.push_back(kind == 1 ? written[random.below(written.size())] : written.back());
      }
    }
    return disks;
  }

 private:
  void observe(NodeId id, const Effect& effect) {
    const auto* report = std::get_if<NodeReport>(&effect);
    if (const auto* store = std::get_if<Store>(&effect)) {
      constexpr std::size_t max_kept = 16;
      written_[id].resize(std::min(written_[id].size(), max_kept));
      written_[id].push_back(store->checkpoint);
    } else if (const auto* warning = std::get_if<NodeLog>(report);
               warning != nullptr && warning->is_protocol_violation) {
      trial_.failure = fmt::format("node {} {}", id, warning->text);
    } else if (const auto* outcome = std::get_if<NodeOutcome>(report)) {
      outcomes_[id] = *outcome;
      ++ended_;
      if (outcome->cause.starts_with("internal error")) {
        trial_.failure = fmt::format("node {}: {}", id, outcome->cause);
      }
    }
  }

  const JobConfig& job_;
  const JobData& data_;
  std::vector<NodeOutcome> outcomes_;
  std::vector<std::vector<Disk>> written_;
  std::size_t ended_ = 0;
  Trial trial_;
};

bool must_converge(const JobConfig& job) {
  const auto cuts_for_good = [](const Fault& fault) {
    return !fault.until && (fault.kind == FaultKind::partition || fault.kind == FaultKind::drop);
  };
  const bool may_split =
      job.network.pinned.value_or(false) && survivors_of(job).size() < job.network.nodes;
  return finish_mode_of(setup_of(job, nullptr, 0)) == FinishMode::solve && !job.stop.has_budget() &&
         !may_split && std::ranges::none_of(job.faults, cuts_for_good);
}

}  // namespace

Trial run_finish_trial(JobConfig job, const Tamper& tamper) {
  const JobData data = load_for_simulator(job);
  const DiskRun first(job, data, tamper, {}, {});
  Trial trial = first.check(must_converge(job) ? survivors_of(job) : std::vector<NodeId>());
  if (trial.failure) {
    return trial;
  }

  JobConfig resumed = job;
  resumed.faults.clear();
  Random random(~job.seed, Random::Stream::chaos);
  std::vector<NodeId> absent;
  const bool some_stay_away = random.below(4) == 0;
  for (NodeId id = 0; id < job.network.nodes; ++id) {
    if (some_stay_away && random.below(2) == 0) {
      absent.push_back(id);
    }
  }
  const DiskRun second(resumed, data, tamper, first.draw_disks(random), absent);
  const Trial again = second.check(
      must_converge(resumed) && absent.empty() ? survivors_of(resumed) : std::vector<NodeId>());
  if (again.failure) {
    trial.failure = "after it was resumed, " + *again.failure;
  }
  trial.gap = std::max(trial.gap, again.gap);
  return trial;
}

}  // namespace hearsay::internal
