#include "runtime/job/job_data.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include <fmt/format.h>

#include "actors/learner/registry.h"
#include "data/data_file.h"
#include "data/holdout.h"
#include "data/limits.h"
#include "data/text/input_file.h"
#include "data/text/out_of_memory.h"
#include "data/text/parts.h"
#include "hearsay/error.h"
#include "hearsay/objective.h"
#include "runtime/job/digest.h"
#include "runtime/job/given_schema.h"
#include "runtime/job/initial_model.h"
#include "runtime/job/job_features.h"
#include "runtime/job/job_files.h"
#include "runtime/job/job_labels.h"
#include "runtime/job/job_network.h"
#include "runtime/system/machine.h"

namespace hearsay::internal {
namespace {

std::vector<Dataset> split(Dataset all, const JobConfig& job) {
  if (job.data.owner) {
    std::vector<Dataset> shards(job.network.nodes);
    shards.front() = std::move(all);
    return shards;
  }
  const auto rows = split_rows(all.labels, job.data.split, job.network.nodes, job.seed);
  return std::move(all).divide(rows);
}

std::vector<Dataset> generate_shards(const JobConfig& job) {
  const Problem& problem = job.data.problem;
  if (job.data.rows * problem.non_zeros() > limits::generated_values) {
    throw InputError(fmt::format(
        "data.rows = {} with {} values a row is past the limit of {} generated values; with "
        "data.stream = true, fewer rows are enough",
        job.data.rows, problem.non_zeros(), limits::generated_values));
  }
  std::vector<Dataset> shards =
      split(Generator(problem, job.seed, job.data.owner.value_or(0)).draw(job.data.rows), job);
  for (Dataset& shard : shards) {
    std::get<SparseRows>(shard.rows).width = problem.width();
  }
  return shards;
}

/// A custom objective has no data, so each node gets one placeholder row. The row has no features,
/// and its label is the node's id.
std::vector<Dataset> term_shards(const JobConfig& job) {
  std::vector<Dataset> shards;
  for (NodeId id = 0; id < job.network.nodes; ++id) {
    shards.push_back({SparseRows{static_cast<std::size_t>(job.model.custom->dimension), {0, 0}},
                      {static_cast<double>(id)}});
  }
  return shards;
}

void note_shard_digests(NodeRange nodes, JobData& data) {
  for (NodeId id = nodes.first; id < nodes.end; ++id) {
    if (data.shards[id].size() > 0) {
      data.shard_digests.push_back({hash_of(data.shards[id]), id});
    }
  }
  if (nodes.size() == data.shards.size() && nodes.size() > 1) {
    if (auto warning = repeated_shard_warning(std::exchange(data.shard_digests, {}))) {
      data.warnings.push_back(std::move(*warning));
    }
  }
}

/// Missing values are filled with the means over all rows, which only the nodes together may know.
Dataset load_views(const JobConfig& job, JobData& data) {
  Dataset rows = job.data.read_views();
  if (task_of(job.model.loss) == Task::regression && !rows.encoding->class_names.empty()) {
    throw InputError(fmt::format("the labels are text, such as {}, but this loss needs numbers",
                                 quote(rows.encoding->class_names.front())));
  }
  if (job.data.given_schema) {
    conform(1, job.data.given_schema->encoding, rows);
  } else if (!job.data.are_views_own) {
    conform(1, rows.encoding, rows);
  }
  data.encoding = rows.encoding;
  data.width = rows.width();
  return rows;
}

/// The model is to be as wide as the caller's matrix, even if its last columns are empty.
void split_views(Dataset all, const JobConfig& job, NodeRange nodes, JobData& data) {
  const NodeRange holders = job.data.are_views_own ? nodes : NodeRange{0, job.network.nodes};
  const auto rows = split_rows(all.labels, job.data.split, holders.size(), job.seed);
  data.shards.resize(job.network.nodes);
  std::ranges::move(std::move(all).divide(rows), data.shards.begin() + holders.first);
  for (Dataset& shard : data.shards) {
    if (auto* sparse = std::get_if<SparseRows>(&shard.rows)) {
      sparse->width = data.width;
    }
  }
  if (job.data.are_views_own) {
    note_shard_digests(nodes, data);
    if (data.encoding->columns.empty()) {
      data.fingerprint = {"the number of the matrix's columns", std::to_string(data.width)};
    }
  }
}

/// `files` holds a file for each of `nodes`, or a single file to split. The shards of all other
/// nodes are left empty.
void make_shards(std::vector<Dataset> files, const JobConfig& job, NodeRange nodes, JobData& data) {
  if (job.model.custom) {
    data.shards = term_shards(job);
  } else if (job.data.problem.source) {
    data.shards = generate_shards(job);
  } else if (job.data.read_views) {
    split_views(std::move(files.front()), job, nodes, data);
  } else if (job.data.has_file_per_node() || job.algorithm.is_serving) {
    data.shards.resize(job.network.nodes);
    std::ranges::move(files, data.shards.begin() + nodes.first);
    note_shard_digests(nodes, data);
  } else {
    Dataset all = job.data.examples ? Dataset(*job.data.examples) : std::move(files.front());
    if (!job.data.owner) {
      data.fingerprint = {"the training file", digest_of(all)};
    }
    if (!job.data.examples) {
      release_freed_memory();  // Splitting needs the most memory, and reading has left some.
    }
    data.shards = split(std::move(all), job);
    if (job.data.owner) {
      note_shard_digests(nodes, data);
    }
  }
  for (NodeId id = 0; Dataset & shard : data.shards) {
    if (!nodes.contains(id++)) {
      shard = {};
    } else if (job.data.holdout > 0) {
      hold_out(*job.data.holdout, task_of(job.model.loss),
               Random(job.seed, Random::Stream::holdout, id - 1), shard);
    }
    data.held_out_rows += shard.held_out.empty() ? 0 : shard.held_out.front().size();
    data.rows += shard.size();
    data.width = std::max(data.width, shard.width());
  }
}

void gather_on_first(std::vector<Dataset>& shards) {
  for (std::size_t id = 1; id < shards.size(); ++id) {
    shards.front().append(std::exchange(shards[id], {}));
  }
}

void check_size(const JobConfig& job, const JobData& data) {
  const std::string_view rows = job.data.train.empty() ? "the rows" : job.data.train.c_str();
  if (const std::size_t classes = data.classes.size();
      classes > 2 && classes * data.width > limits::weights) {
    throw InputError(fmt::format("{}: {} classes of {} features are past the limit of {} weights",
                                 rows, classes, data.width, limits::weights));
  }
}

/// Builds the network, and makes the checks that need no data.
std::shared_ptr<const Network> checked_network(const JobConfig& job) {
  if (job.data.train.empty() && !job.data.problem.source && !job.data.examples &&
      !job.data.read_views && !job.model.custom && !job.algorithm.is_serving) {
    throw InputError(
        "no training data: give --data FILE, or set data.train or data.source in a job file");
  }
  if (changes_membership(job.faults) && (!job.network.is_open || job.data.owner)) {
    throw InputError("only simulate and chaos make the faults join and leave");
  }
  auto network = network_to_run(job);
  const auto has_delay = [](const auto& row) { return std::ranges::max(row) > 0; };
  if (std::ranges::any_of(job.network.delays, has_delay) && is_idle(job, "network.delays")) {
    throw InputError(job.algorithm.name +
                     " does not support network.delays; only dual-averaging and dgd do");
  }
  return network;
}

/// A whole batch of generated rows is held in memory, so its size is limited.
void check_stream_batch(const JobConfig& job, bool gathered) {
  const double rows = static_cast<double>(job.algorithm.batch.value_or(1)) *
                      (gathered ? job.network.nodes : 1) /
                      std::min(1.0, job.algorithm.comm_ratio.value_or(1));
  if (rows * static_cast<double>(job.data.problem.non_zeros()) > limits::generated_values) {
    throw InputError(fmt::format("a batch of {:g} rows is past the limit of {} generated values",
                                 rows, limits::generated_values));
  }
}

void adapt_to_algorithm(const JobConfig& job, NodeRange nodes, JobData& data) {
  const Registration algorithm = find_algorithm(job.algorithm);
  if (job.data.stream) {
    check_stream_batch(job, algorithm.traits.gathers_rows);
  }
  algorithm.check(setup_of(job, data.network, 0),
                  static_cast<double>(data.rows) / std::max(nodes.size(), NodeId{1}));
  if (algorithm.traits.gathers_rows && job.data.are_views_own) {
    throw InputError(job.algorithm.name + " needs all the rows on one node, but each has its own");
  }
  if (algorithm.traits.gathers_rows) {
    gather_on_first(data.shards);
  }
}

/// The nodes whose shards must be read in order to run the `hosted` nodes.
NodeRange nodes_to_read(const JobConfig& job, NodeRange hosted) {
  if (find_algorithm(job.algorithm).traits.gathers_rows) {
    return {0, hosted.contains(0) ? job.network.nodes : 0};
  }
  return hosted;
}

void load_shards(JobConfig& job, NodeRange hosted, NodeRange nodes, JobData& data) {
  if (job.data.problem.source || job.data.examples) {
    data.width = job.data.examples ? job.data.examples->width() : job.data.problem.width();
  }
  std::optional<Dataset> views;
  if (job.data.read_views) {
    views = load_views(job, data);
  }
  std::vector<Dataset> files = read_job_files(job, nodes, hosted.size() == job.network.nodes, data);
  if (views) {
    files.push_back(std::move(*views));
  }
  const double share = static_cast<double>(nodes.size()) / job.network.nodes;
  const bool has_files = !files.empty();
  // A file that all the nodes share shows every label, until it is split.
  const double share_seen =
      has_files && !job.data.has_file_per_node() && !job.data.are_views_own ? 1 : share;
  settle_loss(files, share_seen, job, data);
  for (NodeId id = nodes.first; const Dataset& file : files) {
    check_label_range(file, views ? "the rows" : with_id(job.data.train, id++), job.model);
  }
  const bool has_classes = task_of(job.model.loss) == Task::classification;
  if (has_classes && has_files) {
    find_classes(files, share_seen, job, data);
  }
  make_shards(std::move(files), job, nodes, data);
  if (has_classes && !has_files) {
    find_classes(data.shards, share_seen, job, data);
  }
  for (std::size_t id = 0; !has_files && id < data.shards.size(); ++id) {
    check_label_range(data.shards[id], fmt::format("the rows of node {}", id), job.model);
  }
  check_size(job, data);
  check_weights_and_offsets(job, data);
  check_no_feature_underflows(job.model, nodes.size() == job.network.nodes, data);
  if (job.data.holdout > 0 && data.rows > 0 && data.held_out_rows == 0) {
    data.warnings.emplace_back(
        "data.holdout keeps none of the rows read here, because they are so few");
  }
  // Text never matches a number, whatever classes the other hosts have.
  if (share_seen == 1 || job.data.given_schema ||
      (data.test && data.encoding->class_names.empty() &&
       !data.test->encoding->class_names.empty())) {
    check_test_rows(job, data);
  }
}

}  // namespace

JobData load_job_data(JobConfig& job) { return load_job_data(job, {0, job.network.nodes}); }

JobData load_job_data(JobConfig& job, NodeRange hosted) {
  const auto start = std::chrono::steady_clock::now();
  JobData data{.network = checked_network(job), .warnings = idle_key_warnings(job)};
  const NodeRange nodes = nodes_to_read(job, hosted);
  while_reading(job.data.train.empty() ? "the rows" : job.data.train,
                [&] { load_shards(job, hosted, nodes, data); });
  if (job.initial.start && !job.algorithm.is_serving) {
    data.start = match_initial_model(job, data);
  }
  adapt_to_algorithm(job, nodes, data);
  for (NodeId id = 0; const Dataset& shard : data.shards) {
    data.shard_rows.push_back(shard.size());
    if (job.data.given_schema && hosted.contains(id) && !job.algorithm.is_serving) {
      check_against_schema(job, id, shard, data.warnings);
    }
    ++id;
  }
  if (const auto next = with_id(job.data.train, job.network.nodes);
      has_id_mark(job.data.train.native()) && has_parts(next)) {
    data.warnings.push_back(fmt::format("{} is not used, because network.nodes is {}",
                                        next.string(), job.network.nodes));
  }
  data.load_seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return data;
}

// It is read as node 0 of several, so that nothing is concluded from its rows alone.
JobData load_own_shard(JobConfig& job, NodeId id) {
  JobConfig part = job;
  part.network.nodes = std::max(job.network.nodes, NodeId{2});
  part.data.train = with_id(job.data.train, id);
  part.data.owner = id;
  JobData data = load_job_data(part, {0, 1});
  job.model.loss = part.model.loss;
  job.is_loss_open = part.is_loss_open;
  data.first_id = id;
  for (ShardDigest& own : data.shard_digests) {
    own.node = id;
  }
  return data;
}

JobData load_without_shards(const JobConfig& job) {
  JobData data{.network = checked_network(job), .warnings = idle_key_warnings(job)};
  data.shard_rows.resize(job.network.nodes);
  return data;
}

}  // namespace hearsay::internal
