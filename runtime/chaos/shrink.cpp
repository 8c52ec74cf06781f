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

JobConfig with_half_budget(JobConfig job) {
  StopOptions& stop = job.stop;
  for (std::optional<double>* limit : {&stop.seconds, &stop.epochs}) {
    *limit = *limit ? std::optional(four_digits(**limit / 2)) : std::nullopt;
  }
  stop.rounds = stop.rounds ? std::optional((*stop.rounds + 1) / 2) : std::nullopt;
  return job;
}

// The faults move with the budget, so that as large a share of the run is left for recovery.
Candidates with_shorter_run(const JobConfig& job) {
  if (!job.stop.has_budget()) {
    return {};
  }
  JobConfig shorter = with_half_budget(job);
  for (Fault& fault : shorter.faults) {
    fault.from = four_digits(fault.from / 2);
    if (fault.until) {
      fault.until = std::max(four_digits(*fault.until / 2), 1.001 * fault.from);
    }
  }
  return {shorter};
}

class Shrinker {
 public:
  Shrinker(FailingJob failing, JobData data, const hearsay::ChaosOptions& options,
           const JobTrial* calm)
      : best_(std::move(failing)), data_(std::move(data)), options_(options), calm_(calm) {}

  FailingJob run() {
    while (take_first(with_smaller_plan(best_.job), false) ||
           take_first(with_fewer_nodes(best_.job), true) ||
           take_first(with_shorter_run(best_.job), true) ||
           take_first(with_shorter_fault(best_.job), false)) {
    }
    return best_;
  }

 private:
  static constexpr int max_trials = 1000;

  bool take_first(Candidates jobs, bool changes_job) {
    return std::ranges::any_of(jobs, [&](JobConfig& job) {
      return ++trials_ <= max_trials && !options_.stop.stop_requested() && take(job, changes_job);
    });
  }

  bool take(JobConfig& job, bool changes_job) {
    std::optional<JobData> other_data;
    try {
      if (job.network.nodes != best_.job.network.nodes) {
        other_data = load_for_simulator(job);
      }
    } catch (const InputError&) {
      return false;  // For example, the topology has no graph of this size.
    }
    const JobData& data = other_data ? *other_data : data_;
    JobTrial trial = run_job_trial(job, data, options_, calm_);
    if (!trial.violation || trial.violation->check != best_.trial.violation->check ||
        (changes_job && (trial.seconds >= best_.trial.seconds && !other_data)) ||
        (changes_job && !passes_without_faults(job, data, trial.violation->is_at_end))) {
      return false;
    }
    best_ = {std::move(job), std::move(trial)};
    if (other_data) {
      data_ = std::move(*other_data);
    }
    return true;
  }

  // Otherwise the job could fail only because it has become too short or too small. Faults take up
  // half of a run, so a check at the end must pass in the other half.
  [[nodiscard]] bool passes_without_faults(JobConfig job, const JobData& data,
                                           bool is_at_end) const {
    job.faults.clear();
    const JobTrial trial =
        run_job_trial(is_at_end ? with_half_budget(job) : job, data, options_, calm_);
    return !trial.violation && !trial.was_stopped;
  }

  FailingJob best_;
  JobData data_;
  const hearsay::ChaosOptions& options_;
  const JobTrial* calm_;
  int trials_ = 0;
};

}  // namespace

FailingJob shrink(FailingJob failing, const JobData& data, const hearsay::ChaosOptions& options,
                  const JobTrial* calm) {
  return Shrinker(std::move(failing), data, options, calm).run();
}

}  // namespace hearsay::internal
