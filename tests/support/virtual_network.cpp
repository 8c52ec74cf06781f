#include "tests/support/virtual_network.h"

#include <sstream>
#include <utility>

#include "actors/learner/registry.h"
#include "algorithms/async/turn_plan.h"
#include "algorithms/finish/mode.h"
#include "runtime/job/job_network.h"

namespace hearsay::internal::test {

namespace {

JobConfig job_to_simulate(JobConfig job, const std::vector<Dataset>& shards,
                          const FaultPlan& faults) {
  job.faults.insert(job.faults.end(), faults.begin(), faults.end());
  const NodeSetup setup = setup_of(job, network_to_run(job), 0);
  if (finish_mode_of(setup) == FinishMode::solve && !job.stop.tolerance) {
    Schema schema;
    for (const Dataset& shard : shards) {
      schema = merge(schema, describe(shard, task_of(job.model.loss)));
    }
    job.stop.epochs = plan_turns(setup, schema).default_epochs;
  }
  return job;
}

}  // namespace

VirtualNetwork::VirtualNetwork(const JobConfig& job, const Dataset& data, const FaultPlan& faults)
    : VirtualNetwork(job, shards_of(job, data), faults) {}

VirtualNetwork::VirtualNetwork(JobConfig job, std::vector<Dataset> shards, const FaultPlan& faults,
                               ResumePoints disks)
    : job_(job_to_simulate(std::move(job), shards, faults)),
      shards_(std::move(shards)),
      nodes_(shards_.size()),
      simulator_(job_, network_to_run(job_), shards_,
                 {.observe = [this](NodeId id, const Effect& effect) { record(id, effect); },
                  .resume_points = std::move(disks)}) {}

std::uint64_t VirtualNetwork::rows_seen() const {
  std::uint64_t rows = 0;
  for (const Node& node : nodes_) {
    rows += node.progress.work.rows;
  }
  return rows;
}

std::uint64_t VirtualNetwork::messages_read() const {
  std::uint64_t messages = 0;
  for (const Node& node : nodes_) {
    messages += node.messages_read;
  }
  return messages;
}

void VirtualNetwork::record(NodeId id, const Effect& effect) {
  Node& node = nodes_[id];
  ++node.effects;
  if (const auto* request = std::get_if<LearnerRequest>(&effect)) {
    node.messages_read += std::holds_alternative<Deliver>(*request) ? 1 : 0;
    if (const auto* begin = std::get_if<Begin>(request)) {
      node.schema = begin->schema;
    } else if (const auto* regroup = std::get_if<Regroup>(request)) {
      node.group = regroup->group;
    }
  } else if (const auto* store = std::get_if<Store>(&effect)) {
    node.checkpoint = store->checkpoint;
  } else if (const auto* report = std::get_if<NodeReport>(&effect)) {
    if (const auto* progress = std::get_if<NodeProgress>(report)) {
      node.progress = *progress;
    } else if (const auto* warning = std::get_if<NodeLog>(report)) {
      node.warnings.push_back(warning->text);
    } else if (const auto* halt = std::get_if<InjectedFault>(report)) {
      node.injected_faults.push_back(*halt);
    } else {
      node.outcome = std::get<NodeOutcome>(*report);
    }
  }
}

FaultPlan rough_links(double drop, double duplicate, double max_delay_ms) {
  constexpr double before_training = -1;
  const double ms = max_delay_ms / 2;
  return {{.kind = FaultKind::drop, .from = before_training, .probability = drop},
          {.kind = FaultKind::duplicate, .from = before_training, .probability = duplicate},
          {.kind = FaultKind::delay, .from = before_training, .ms = ms, .jitter_ms = ms}};
}

std::vector<Dataset> shards_of(const JobConfig& job, const Dataset& data) {
  std::vector<Dataset> shards;
  if (find_algorithm(job.algorithm).traits.gathers_rows) {
    shards.resize(job.network.nodes);
    shards[0] = data;
    return shards;
  }
  for (const auto& rows : split_rows(data.labels, job.data.split, job.network.nodes, job.seed)) {
    shards.push_back(data.select(rows));
  }
  return shards;
}

JobConfig job_with(const std::string& settings) {
  std::vector<Setting> list;
  std::istringstream words(settings);
  for (std::string word; words >> word;) {
    const std::size_t equals = word.find('=');
    list.push_back({word.substr(0, equals), word.substr(equals + 1), "--set"});
  }
  return load_job(std::nullopt, list);
}

}  // namespace hearsay::internal::test
