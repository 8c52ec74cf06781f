#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "algorithms/graph/network.h"
#include "data/dataset.h"
#include "runtime/job/job.h"
#include "runtime/job/node_range.h"

namespace hearsay {

/// A job's network and rows, made or read, checked and shared out.
struct JobData {
  std::shared_ptr<const Network> network;
  std::vector<Dataset> shards;  ///< One for each node. A shard may be empty.
  std::vector<std::size_t>
      shard_rows;                   ///< Their sizes, which may be known where they are not held.
  std::optional<Fact> shared_file;  ///< If all are cut from one file, what is in it.
  std::optional<Dataset> test;
  FeatureIndex first_index = 1;  ///< How the job's LIBSVM files number their first feature.
  std::size_t rows = 0;
  std::size_t width = 0;
  std::size_t classes = 0;  ///< Zero for regression.
  double load_seconds = 0;
  std::vector<std::string> warnings;
};

/// Reads each file once. Throws InputError for anything that would stop a node later.
JobData load_job_data(const Job& job);

/// The same, but only with the shards of some nodes. The totals are theirs.
JobData load_job_data(const Job& job, NodeRange hosted);

/// The network and the test rows, for whoever follows a job whose shards are elsewhere.
JobData load_without_shards(const Job& job);

/// Reads rows for a model of `width` features to score. Labels are optional. Throws InputError.
Dataset load_rows_to_score(const std::filesystem::path& path, std::size_t width,
                           FeatureIndex first_index);

}  // namespace hearsay
