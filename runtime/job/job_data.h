#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "algorithms/finish/shard_digests.h"
#include "algorithms/graph/network.h"
#include "data/dataset.h"
#include "runtime/job/job.h"
#include "runtime/job/node_range.h"

namespace hearsay::internal {

/// A job's network and data, after loading, checking and splitting into shards.
struct JobData {
  std::shared_ptr<const Network> network;
  std::vector<Dataset> shards;  ///< One for each node. A shard may be empty.
  /// The size of each shard. A process may know it without holding the shard.
  std::vector<std::size_t> shard_rows;
  /// What every host's data must have in common: a shared file's digest, or a matrix's width.
  std::optional<FingerprintEntry> fingerprint;
  /// Of the shards that were read from files of their own, unless all were read and compared here.
  std::vector<ShardDigest> shard_digests;
  std::optional<Dataset> test;
  /// Whether `test` was compared with the categories and classes of all the shards.
  bool is_test_checked = false;
  FeatureIndex first_index = 1;  ///< How the job's LIBSVM files number their first feature.
  SharedEncoding encoding;
  std::string reading;     ///< Describes how the first file was read, for the log. May be empty.
  std::string start;       ///< Describes the initial model, for the log. May be empty.
  std::string format;      ///< That file's Reading::format.
  std::string unlabelled;  ///< The first Reading::unlabelled, if any.
  std::size_t rows = 0;    ///< To train on.
  std::size_t held_out_rows = 0;
  std::size_t width = 0;
  std::vector<double> classes;  ///< Ascending. Empty for regression.
  double load_seconds = 0;
  std::vector<std::string> warnings;
  NodeId first_id = 0;  ///< The node that has the first of `shards`.

  [[nodiscard]] std::size_t index_of(NodeId id) const { return id - first_id; }
};

/// Reads each file once, and chooses the job's loss if that is open. Throws InputError for any
/// problem that would make a node fail later.
JobData load_job_data(JobConfig& job);

/// Loads only the shards of the `hosted` nodes. The totals count only those shards.
JobData load_job_data(JobConfig& job, NodeRange hosted);

/// Loads the shard of a member of an open cluster, which is all of the job's data that it can see.
JobData load_own_shard(JobConfig& job, NodeId id);

/// Loads only the network, for a launcher whose shards are on other hosts.
JobData load_without_shards(const JobConfig& job);

}  // namespace hearsay::internal
