#include "runtime/chaos/shrink.h"

#include "runtime/chaos/fault_plans.h"
#include "runtime/simulation/simulator.h"

namespace hearsay::internal {
namespace {

using Candidates = std::vector<JobConfig>;

Candidates with_smaller_plan(const JobConfig& job) {
  Candidates jobs;
  for (std::size_t at = 0; at < job.faults.size(); ++at) {
    FaultPlan& plan = jobs.emplace_back(job).faults;
    plan.erase(plan.begin() + static_cast<std::ptrdiff_t>(at));
  }
  for (std::size_t at = 0; at < job.faults.size(); ++at) {
    const std::vector<NodeId>& nodes = job.faults[at].nodes;
    for (std::size_t place = 0; nodes.size() > 1 && place < std::min<std::size_t>(nodes.size(), 16);
         ++place) {
      std::erase(jobs.emplace_back(job).faults[at].nodes, nodes[place]);
    }
  }
  return jobs;
}

Candidates with_shorter_fault(const JobConfig& job) {
  constexpr double min_hops = 4;  // A shorter fault would be hard to see in a trace.
  Candidates jobs;
  for (std::size_t at = 0; at < job.faults.size(); ++at) {
    const Fault& fault = job.faults[at];
    const double until = four_digits((fault.from + fault.until.value_or(0)) / 2);
    if (until - fault.from > min_hops * 1e-6 * job.simulate.link_us && until < fault.until) {
      jobs.emplace_back(job).faults[at].until = until;
    }
  }
  return jobs;
}

/// Moves a fault onto the first `count` nodes. Returns false if nothing is left of it.
bool fit_fault(NodeId count, Fault& fault) {
  const auto fit = [count](std::vector<NodeId>& nodes) {
    for (NodeId& node : nodes) {
      node %= count;
    }
    std::ranges::sort(nodes);
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  };
  fit(fault.nodes);
  // Several groups could come to share a node.
  fault.groups.resize(std::min<std::size_t>(fault.groups.size(), 1));
  std::ranges::for_each(fault.groups, fit);
  for (Edge& link : fault.links) {
    link = {link.from % count, link.to % count};
  }
  return std::ranges::none_of(fault.links, [](Edge link) { return link.from == link.to; });
}

Candidates with_fewer_nodes(const JobConfig& job) {
  const NetworkOptions& network = job.network;
  Candidates jobs;
  if (network.edge_list || !network.hosts.empty() || !network.delays.empty() ||
      std::holds_alternative<Table>(network.weights) || job.data.has_file_per_node()) {
    return jobs;  // The job describes each of its nodes.
  }
  for (NodeId count = 2; count < network.nodes; count += std::max(count / 4, NodeId{1})) {
    JobConfig& smaller = jobs.emplace_back(job);
    smaller.network.nodes = count;
    smaller.faults.clear();
    for (Fault fault : job.faults) {
      if (fit_fault(count, fault)) {
        smaller.faults.push_back(std::move(fault));
      }
    }
  }
  return jobs;
}

StopOptions half_of(StopOptions stop) {
  for (std::optional<double>* limit : {&stop.seconds, &stop.epochs}) {
    *limit = *limit ? std::optional(four_digits(**limit / 2)) : std::nullopt;
  }
  stop.rounds = stop.rounds ? std::optional((*stop.rounds + 1) / 2) : std::nullopt;
  return stop;
}

// The faults move with the budget, so that as large a share of the run is left for recovery.
Candidates with_shorter_run(const JobConfig& job) {
  if (!job.stop.has_budget()) {
    return {};
  }
  JobConfig shorter = job;
  shorter.stop = half_of(job.stop);
  for (Fault& fault : shorter.faults) {
    fault.from = four_digits(fault.from / 2);
    if (fault.until) {
      fault.until = std::max(four_digits(*fault.until / 2), 1.001 * fault.from);
    }
  }
  return {shorter};
}

/// Whether a plan spares what the drawn ones do: a majority of the nodes, and any master.
bool is_survivable(const JobConfig& job, bool needs_master) {
  NodeId stopped = 0;
  for (NodeId id = 0; id < job.network.nodes; ++id) {
    stopped += stops_for_good(job.faults, id) ? 1U : 0U;
  }
  const bool halts_master = stops_for_good(job.faults, 0) || may_restart(job.faults, 0);
  return 2 * stopped < job.network.nodes && !(needs_master && halts_master);
}

class Shrinker {
 public:
  Shrinker(const FailingJob& failing, const JobData& data, const hearsay::ChaosOptions& options,
           const JobTrial* calm)
      : original_(failing.job),
        original_data_(data),
        best_(failing),
        options_(options),
        calm_(calm) {}

  FailingJob run() {
    while (take_first(with_smaller_plan(best_.job)) || take_first(with_fewer_nodes(best_.job)) ||
           take_first(with_shorter_run(best_.job)) || take_first(with_shorter_fault(best_.job))) {
    }
    return best_;
  }

 private:
  static constexpr int max_candidates = 1000;

  bool take_first(Candidates jobs) {
    return std::ranges::any_of(jobs, [&](JobConfig& job) {
      return ++candidates_ <= max_candidates && !options_.stop.stop_requested() && take(job);
    });
  }

  bool take(JobConfig& job) {
    if (const bool needs_master = best_.trial.needs_master;
        is_survivable(best_.job, needs_master) && !is_survivable(job, needs_master)) {
      return false;
    }
    std::shared_ptr<const JobData> resized = resized_data_;
    const bool has_fewer_nodes = job.network.nodes != best_.job.network.nodes;
    try {
      resized =
          has_fewer_nodes ? std::make_shared<const JobData>(load_for_simulator(job)) : resized;
    } catch (const InputError&) {
      return false;  // For example, the topology has no graph of this size.
    }
    const JobData& data = resized ? *resized : original_data_;
    JobTrial trial = run_job_trial(job, data, options_, calm_);
    const bool has_less_budget = job.stop != best_.job.stop;
    if (!fails_alike(trial) || (has_less_budget && trial.seconds >= best_.trial.seconds)) {
      return false;
    }
    const bool is_at_end = trial.violation->is_at_end;
    if ((has_fewer_nodes || has_less_budget) && !passes_without_faults(job, data, job.stop)) {
      return false;
    }
    // A check at the end can also fail because too little time is left to recover. So the faults
    // must fail the whole budget too, and the job at its full size must need only half of this one.
    if (is_at_end && job.stop != original_.stop &&
        (!fails_with_whole_budget(job, data) ||
         (has_less_budget &&
          !passes_without_faults(original_, original_data_, half_of(job.stop))))) {
      return false;
    }
    best_ = {std::move(job), std::move(trial)};
    resized_data_ = resized;
    return true;
  }

  [[nodiscard]] bool fails_alike(const JobTrial& trial) const {
    return trial.violation && trial.violation->check == best_.trial.violation->check;
  }

  [[nodiscard]] bool fails_with_whole_budget(JobConfig job, const JobData& data) const {
    job.stop = original_.stop;
    return fails_alike(run_job_trial(job, data, options_, calm_));
  }

  [[nodiscard]] bool passes_without_faults(JobConfig job, const JobData& data,
                                           const StopOptions& budget) const {
    job.faults.clear();
    job.stop = budget;
    const JobTrial trial = run_job_trial(job, data, options_, calm_);
    return !trial.violation && !trial.was_stopped;
  }

  const JobConfig& original_;
  const JobData& original_data_;
  FailingJob best_;
  std::shared_ptr<const JobData> resized_data_;  ///< Null while it has all its nodes.
  const hearsay::ChaosOptions& options_;
  const JobTrial* calm_;
  int candidates_ = 0;
};

}  // namespace

FailingJob shrink(const FailingJob& failing, const JobData& data,
                  const hearsay::ChaosOptions& options, const JobTrial* calm) {
  return Shrinker(failing, data, options, calm).run();
}

}  // namespace hearsay::internal
