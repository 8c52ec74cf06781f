#include "runtime/job/job_data.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <set>
#include <utility>

#include <fmt/format.h>

#include "actors/learner/registry.h"
#include "data/data_file.h"
#include "data/input_error.h"
#include "data/limits.h"
#include "runtime/job/digest.h"
#include "runtime/job/given_schema.h"
#include "runtime/job/job_network.h"
#include "runtime/job/names.h"
#include "runtime/job/rules.h"

namespace hearsay {
namespace {

constexpr std::string_view id_mark = "{id}";

std::filesystem::path with_id(std::string path, NodeId id) {
  for (std::size_t at = 0; (at = path.find(id_mark, at)) != std::string::npos;) {
    path.replace(at, id_mark.size(), std::to_string(id));
  }
  return path;
}

/// The distance loss reads no labels, so it needs none.
DataFile read_for(const Job& job, const std::filesystem::path& path) {
  const bool needs_labels = job.model.loss != Loss::distance;
  DataFile file = read_data_file(path, needs_labels ? Labels::required : Labels::optional);
  file.as_written.labels.resize(file.as_written.size());
  return file;
}

std::vector<DataFile> read_training_files(const Job& job, NodeRange nodes) {
  std::vector<DataFile> files;
  if (job.data.has_file_per_node()) {
    for (NodeId id = nodes.first; id < nodes.end; ++id) {
      files.push_back(read_for(job, with_id(job.data.train, id)));
    }
  } else if (!job.data.problem.source) {
    files.push_back(read_for(job, job.data.train));
  }
  return files;
}

/// Not every host need have it.
std::optional<DataFile> read_test_file(const Job& job, bool is_needed, JobData& data) {
  if (job.data.test.empty()) {
    return std::nullopt;
  }
  if (std::error_code ignored; !is_needed && !exists(job.data.test, ignored)) {
    data.warnings.push_back(job.data.test.string() + " is not here, so the model is not tested");
    return std::nullopt;
  }
  return read_for(job, job.data.test);
}

FeatureIndex first_index_of(const Job& job, const std::vector<DataFile>& files,
                            const std::optional<DataFile>& test) {
  const auto has_zero = [](const DataFile& file) {
    return file.first_line_with_index_zero.has_value();
  };
  const auto& schema = job.data.given_schema;
  const FeatureIndex found =
      std::ranges::any_of(files, has_zero) || (test && has_zero(*test)) ? 0 : 1;
  return schema && schema->first_index ? *schema->first_index
                                       : job.data.first_index.value_or(found);
}

std::vector<Dataset> split(const Dataset& all, const Job& job) {
  std::vector<Dataset> shards;
  for (const auto& rows : split_rows(all.labels, job.data.split, job.network.nodes, job.seed)) {
    shards.push_back(all.select(rows));
  }
  return shards;
}

std::vector<Dataset> generate_shards(const Job& job) {
  const Problem& problem = job.data.problem;
  if (job.data.rows * problem.non_zeros() > limits::generated_values) {
    throw InputError(fmt::format(
        "data.rows = {} with {} values a row is past the limit of {} generated values; with "
        "data.stream = true, fewer rows will do",
        job.data.rows, problem.non_zeros(), limits::generated_values));
  }
  std::vector<Dataset> shards = split(Generator(problem, job.seed, 0).draw(job.data.rows), job);
  for (Dataset& shard : shards) {
    std::get<SparseRows>(shard.rows).width = problem.width();
  }
  return shards;
}

/// `files` are those of `nodes`. The other nodes' shards are left empty.
void share_out(std::vector<DataFile> files, const Job& job, NodeRange nodes, JobData& data) {
  if (job.data.problem.source) {
    data.shards = generate_shards(job);
  } else if (!job.data.has_file_per_node()) {
    const Dataset all = to_dataset(std::move(files.front()), data.first_index);
    data.shared_file = {"the training file", digest_of(all)};
    data.shards = split(all, job);
  } else {
    data.shards.resize(job.network.nodes);
    for (NodeId id = nodes.first; DataFile & file : files) {
      data.shards[id++] = to_dataset(std::move(file), data.first_index);
    }
  }
  for (NodeId id = 0; Dataset & shard : data.shards) {
    if (!nodes.contains(id++)) {
      shard = {};
    }
    data.rows += shard.size();
    data.width = std::max(data.width, shard.width());
  }
}

void gather_on_first(std::vector<Dataset>& shards) {
  for (std::size_t id = 1; id < shards.size(); ++id) {
    shards.front().append(std::exchange(shards[id], {}));
  }
}

std::size_t count_classes(const JobData& data, const Job& job, bool has_every_shard) {
  const auto refuse = [&](std::string_view cause) {
    const auto source = job.data.problem.source;
    throw InputError(
        fmt::format("{}: {}", source ? name_of(*source) : job.data.train.native(), cause));
  };
  constexpr std::size_t most_fractional_classes = 10;
  std::set<double> labels;
  bool fractional = false;
  for (const Dataset& shard : data.shards) {
    for (const double label : shard.labels) {
      labels.insert(label);
      fractional = fractional || label != std::round(label);
      if (const std::size_t most = fractional ? most_fractional_classes : limits::classes;
          labels.size() > most) {
        refuse(
            fmt::format("more than {} different {}labels, too many to be classes for the {} "
                        "loss; to predict a number, use --loss squared",
                        most, fractional ? "fractional " : "", name_of(job.model.loss)));
      }
    }
  }
  if (labels.size() < 2 && has_every_shard) {
    refuse(fmt::format("every row has the label {}; the {} loss needs two classes or more",
                       *labels.begin(), name_of(job.model.loss)));
  }
  if (labels.size() > 2 && labels.size() * data.width > limits::weights) {
    refuse(fmt::format("{} classes of {} features are past the limit of {} weights", labels.size(),
                       data.width, limits::weights));
  }
  return labels.size();
}

/// A LIBSVM file is as wide as its last feature happens to be, but images of another size are
/// wrong.
Dataset to_scored_dataset(DataFile file, std::size_t width, FeatureIndex first_index) {
  const Dataset& data = file.as_written;
  if (std::holds_alternative<ByteRows>(data.rows) && data.width() != width && width > 0) {
    throw InputError(
        fmt::format("{}: the images have {} values each, but the model has {} features",
                    file.path.string(), data.width(), width));
  }
  return to_dataset(std::move(file), first_index);
}

/// What can be checked before any row is read.
std::shared_ptr<const Network> checked_network(const Job& job) {
  if (job.data.train.empty() && !job.data.problem.source) {
    throw InputError(
        "no training data: give --data FILE, or set data.train or data.source in a job file");
  }
  auto network = network_to_run(job);
  const auto has_delay = [](const auto& row) { return std::ranges::max(row) > 0; };
  if (std::ranges::any_of(job.network.delays, has_delay) && why_idle(job, "network.delays")) {
    throw InputError(job.algorithm.name +
                     " has no rule for network.delays; only dual-averaging has");
  }
  return network;
}

/// Rows that are drawn for one batch are held at once.
void check_stream_batch(const Job& job, bool gathered) {
  const double rows = static_cast<double>(job.algorithm.batch.value_or(1)) *
                      (gathered ? job.network.nodes : 1) /
                      std::min(1.0, job.algorithm.comm_ratio.value_or(1));
  if (rows * static_cast<double>(job.data.problem.non_zeros()) > limits::generated_values) {
    throw InputError(fmt::format("a batch of {:g} rows is past the limit of {} generated values",
                                 rows, limits::generated_values));
  }
}

void suit_to_algorithm(const Job& job, NodeRange nodes, JobData& data) {
  const Registration& algorithm = find_algorithm(job.algorithm.name);
  if (job.data.stream) {
    check_stream_batch(job, algorithm.traits.gathers_rows);
  }
  algorithm.check(setup_of(job, data.network, 0),
                  static_cast<double>(data.rows) / std::max(nodes.size(), NodeId{1}));
  if (algorithm.traits.gathers_rows) {
    gather_on_first(data.shards);
  }
}

/// The nodes whose rows the hosted ones need.
NodeRange nodes_to_read(const Job& job, NodeRange hosted) {
  if (find_algorithm(job.algorithm.name).traits.gathers_rows) {
    return {0, hosted.contains(0) ? job.network.nodes : 0};
  }
  return hosted;
}

}  // namespace

JobData load_job_data(const Job& job) { return load_job_data(job, {0, job.network.nodes}); }

JobData load_job_data(const Job& job, NodeRange hosted) {
  const auto start = std::chrono::steady_clock::now();
  JobData data{.network = checked_network(job), .warnings = idle_key_warnings(job)};
  const NodeRange nodes = nodes_to_read(job, hosted);
  const bool has_every_shard = nodes.size() == job.network.nodes;
  std::vector<DataFile> files = read_training_files(job, nodes);
  std::optional<DataFile> test = read_test_file(job, hosted.size() == job.network.nodes, data);
  data.first_index = first_index_of(job, files, test);
  share_out(std::move(files), job, nodes, data);
  if (task_of(job.model.loss) == Task::classification) {
    data.classes = count_classes(data, job, has_every_shard && !job.data.given_schema);
  }
  suit_to_algorithm(job, nodes, data);
  for (NodeId id = 0; const Dataset& shard : data.shards) {
    data.shard_rows.push_back(shard.size());
    if (job.data.given_schema && hosted.contains(id)) {
      check_against_schema(job, id, shard, data.warnings);
    }
    ++id;
  }
  if (test) {
    data.test = to_scored_dataset(std::move(*test), data.width, data.first_index);
  }
  std::error_code ignored;
  if (const auto next = with_id(job.data.train, job.network.nodes);
      job.data.has_file_per_node() && exists(next, ignored)) {
    data.warnings.push_back(fmt::format("{} is not used, because network.nodes is {}",
                                        next.string(), job.network.nodes));
  }
  data.load_seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return data;
}

JobData load_without_shards(const Job& job) {
  JobData data{.network = checked_network(job), .warnings = idle_key_warnings(job)};
  data.shard_rows.resize(job.network.nodes);
  std::optional<DataFile> test = read_test_file(job, true, data);
  data.first_index = first_index_of(job, {}, test);
  if (test) {
    data.test = to_dataset(std::move(*test), data.first_index);
  }
  return data;
}

Dataset load_rows_to_score(const std::filesystem::path& path, std::size_t width,
                           FeatureIndex first_index) {
  return to_scored_dataset(read_data_file(path, Labels::optional), width, first_index);
}

}  // namespace hearsay
