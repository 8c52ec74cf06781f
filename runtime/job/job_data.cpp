#include "runtime/job/job_data.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <set>
#include <utility>

#include <fmt/format.h>

#include "data/data_file.h"
#include "data/input_error.h"
#include "data/limits.h"
#include "runtime/job/names.h"

namespace hearsay {
namespace {

constexpr std::string_view id_mark = "{id}";

std::filesystem::path with_id(std::string path, NodeId id) {
  for (std::size_t at = 0; (at = path.find(id_mark, at)) != std::string::npos;) {
    path.replace(at, id_mark.size(), std::to_string(id));
  }
  return path;
}

bool has_file_per_node(const Job& job) {
  return job.data.train.native().find(id_mark) != std::string::npos;
}

std::vector<DataFile> read_training_files(const Job& job) {
  std::vector<DataFile> files;
  for (NodeId id = 0; id < (has_file_per_node(job) ? job.network.nodes : 1); ++id) {
    files.push_back(read_data_file(with_id(job.data.train, id), Labels::required));
  }
  return files;
}

std::vector<Dataset> share_out(std::vector<DataFile> files, const Job& job, FeatureIndex first) {
  std::vector<Dataset> shards;
  if (has_file_per_node(job)) {
    for (DataFile& file : files) {
      shards.push_back(to_dataset(std::move(file), first));
    }
    return shards;
  }
  const Dataset all = to_dataset(std::move(files.front()), first);
  for (const auto& rows : split_rows(all.labels, job.data.split, job.network.nodes, job.seed)) {
    shards.push_back(all.select(rows));
  }
  return shards;
}

std::size_t count_classes(const JobData& data, const Job& job) {
  const auto refuse = [&](std::string_view cause) {
    throw InputError(fmt::format("{}: {}", job.data.train.string(), cause));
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
  if (labels.size() < 2) {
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
  if (std::holds_alternative<ByteRows>(data.rows) && data.width() != width) {
    throw InputError(
        fmt::format("{}: the images have {} values each, but the model has {} features",
                    file.path.string(), data.width(), width));
  }
  return to_dataset(std::move(file), first_index);
}

}  // namespace

JobData load_job_data(const Job& job) {
  const auto start = std::chrono::steady_clock::now();
  std::vector<DataFile> files = read_training_files(job);
  std::optional<DataFile> test;
  if (!job.data.test.empty()) {
    test = read_data_file(job.data.test, Labels::required);
  }

  JobData data;
  const auto has_zero = [](const DataFile& file) {
    return file.first_line_with_index_zero.has_value();
  };
  data.first_index = std::ranges::any_of(files, has_zero) || (test && has_zero(*test)) ? 0 : 1;
  data.shards = share_out(std::move(files), job, data.first_index);
  for (const Dataset& shard : data.shards) {
    data.rows += shard.size();
    data.width = std::max(data.width, shard.width());
  }
  if (task_of(job.model.loss) == Task::classification) {
    data.classes = count_classes(data, job);
  }
  if (test) {
    data.test = to_scored_dataset(std::move(*test), data.width, data.first_index);
  }
  std::error_code ignored;
  if (const auto next = with_id(job.data.train, job.network.nodes);
      has_file_per_node(job) && exists(next, ignored)) {
    data.warnings.push_back(fmt::format("{} is not used, because network.nodes is {}",
                                        next.string(), job.network.nodes));
  }
  data.load_seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return data;
}

Dataset load_rows_to_score(const std::filesystem::path& path, std::size_t width,
                           FeatureIndex first_index) {
  return to_scored_dataset(read_data_file(path, Labels::optional), width, first_index);
}

}  // namespace hearsay
