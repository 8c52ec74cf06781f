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

namespace hearsay::internal {

/// A job's network and rows, made or read, checked and shared out.
struct JobData {
  std::shared_ptr<const Network> network;
  std::vector<Dataset> shards;  ///< One for each node. A shard may be empty.
  std::vector<std::size_t>
      shard_rows;  ///< Their sizes, which may be known where they are not held.
  std::optional<FingerprintEntry> shared_file;  ///< If all are cut from one file, what is in it.
  std::optional<Dataset> test;
  FeatureIndex first_index = 1;  ///< How the job's LIBSVM files number their first feature.
  SharedEncoding encoding;
  std::string reading;  ///< How the first file was read; may be empty.
  std::size_t rows = 0;
  std::size_t width = 0;
  std::size_t classes = 0;  ///< Zero for regression.
  double load_seconds = 0;
  std::vector<std::string> warnings;
};

/// Reads each file once. Throws InputError for anything that would stop a node later.
JobData load_job_data(const JobConfig& job);

/// The same, but only with the shards of some nodes. The totals are theirs.
JobData load_job_data(const JobConfig& job, NodeRange hosted);

/// Only the network, for whoever follows a job whose shards are elsewhere.
JobData load_without_shards(const JobConfig& job);

/// Such as "more than 1000 different labels", if there are too many to be classes.
std::optional<std::string> why_not_classes(std::span<const Dataset> shards);

}  // namespace hearsay::internal
