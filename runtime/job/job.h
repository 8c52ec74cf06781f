#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "actors/protocol/fault.h"
#include "algorithms/graph/mixing.h"
#include "algorithms/graph/topology.h"
#include "algorithms/model/options.h"
#include "algorithms/model/warm_start.h"
#include "algorithms/options.h"
#include "data/data_file.h"
#include "data/generator.h"
#include "data/schema.h"
#include "data/split.h"
#include "net/job_fingerprint.h"
#include "runtime/job/id_mark.h"

namespace hearsay::internal {

struct DataOptions {
  std::filesystem::path train;  ///< With `{id}` in it, each node has a file of its own.
  std::filesystem::path test;   ///< May be empty.
  Split split = Split::shuffled;
  TableOptions table;
  std::optional<double> holdout;            ///< The share of each shard that is only scored.
  std::vector<double> classes;              ///< Only for a node that learns from a stream.
  std::optional<FeatureIndex> first_index;  ///< Of LIBSVM features. By default, detected.
  std::filesystem::path schema;             ///< May be empty.

  Problem problem;             ///< If it has a source, rows are generated and `train` is unused.
  std::size_t rows = 10'000;   ///< How many rows to generate, for all nodes together.
  bool stream = false;         ///< Generate every batch anew; `rows` are then only a sample.
  std::optional<double> rate;  ///< Rows per second that arrive at each node.

  // These are not keys: the contents of the schema file, and rows that the library's caller
  // supplied in place of `train`.
  std::shared_ptr<const Schema> given_schema;
  std::shared_ptr<const Dataset> examples;
  /// Copies Job::data, which is left with the caller until it is needed. May be null.
  std::function<Dataset()> read_views;
  bool are_views_own = false;  ///< They are the rows of this process's nodes alone.

  /// Set while a member of an open cluster loads its rows, none of which go to other nodes.
  std::optional<NodeId> owner;

  [[nodiscard]] bool has_file_per_node() const {
    return has_id_mark(train.native()) || (owner && !train.empty());
  }
};

struct NetworkOptions {
  NodeId nodes = 4;
  Shape shape;
  std::filesystem::path edges;  ///< May be empty.
  Weights weights = WeightRule::max_degree;
  Table delays;
  std::optional<bool> pinned;  ///< Disables overlay repair. By default, true if edges are given.
  double timeout_seconds = 3;
  std::vector<std::string> hosts;  ///< "host:port" for each node; may be empty.
  std::filesystem::path key_file;  ///< May be empty.
  bool insecure = false;
  std::string listen;            ///< The address to bind, if not the node's entry in `hosts`.
  std::vector<std::string> ssh;  ///< Each node's ssh destination, if not its entry in `hosts`.
  std::optional<double> wait_seconds;
  std::optional<double> rejoin_seconds;  ///< By default, five times the timeout.
  std::vector<std::string> join;         ///< "host:port" of members of an open cluster.
  std::string advertise;                 ///< Where members reach this node, if not at `listen`.
  std::optional<double> forget_seconds;  ///< By default, twenty times the timeout.

  // These are not keys.
  bool has_count = false;  ///< The user gave `nodes`.
  bool is_open = false;    ///< See open_cluster().

  /// Not a key: the edges from the `edges` file, or from a weight matrix that was given without a
  /// topology. If set, `shape` is unused.
  std::optional<EdgeList> edge_list;
};

struct CheckpointOptions {
  double every_seconds = 5;  ///< 0 for none.
};

struct ComputeOptions {
  std::optional<std::size_t> threads;  ///< For each node. By default, its share of the cores.
};

struct SimulateOptions {
  double row_us = 1;
  double link_us = 100;
  double jitter = 0.02;   ///< Each turn's duration varies at random by up to this fraction.
  double message_us = 0;  ///< What handling a message costs its receiver, besides `byte_ns`.
  double byte_ns = 0;
};

/// How many points the report's learning curve has, and how many nodes and rows it samples.
struct ReportOptions {
  std::size_t points = 48;
  NodeId nodes = 16;
  std::size_t rows = 1000;
};

/// The model that model.initial names.
struct InitialModel {
  std::filesystem::path path;  ///< May be empty.

  // These are not keys, but the contents of the file.
  std::shared_ptr<const WarmStart> start;
  Loss loss = Loss::logistic;
  bool needs_64_bits = false;  ///< Rounding it to 32 would change its scores noticeably.
};

/// Everything that a job file can set. The members mirror the file's tables.
struct JobConfig {
  std::uint64_t seed = 1;
  DataOptions data;
  ModelOptions model;
  InitialModel initial;
  AlgorithmOptions algorithm;
  NetworkOptions network;
  StopOptions stop;
  CheckpointOptions checkpoint;
  ComputeOptions compute;
  SimulateOptions simulate;
  ReportOptions report;
  FaultPlan faults;

  // These are not keys.
  bool is_loss_open = false;            ///< The user gave no loss, so load_job_data() chooses it.
  std::vector<std::string> warnings{};  ///< From loading the job.
};

/// Reads the file, if there is one, applies the settings in order, then reads the edge list, the
/// schema and the initial model, if there are any. Throws InputError.
JobConfig load_job(const std::optional<std::filesystem::path>& file,
                   const std::vector<Setting>& settings, JobConfig defaults = {});

/// Writes an equivalent job file, with every default written out and without the idle keys. A key
/// that has been renamed is written under its original name.
std::string to_toml(const JobConfig& job);

/// Reads what to_toml() wrote into `job`. It does not open the files that the job names.
JobConfig from_toml(std::string_view text, JobConfig job = {});

using net::FingerprintEntry;

/// The job's identity, which checkpoints store: the keys of KeyScope::identity that have an effect
/// and differ from their defaults. A job keeps its identity if its files move, or if its budget,
/// faults or timing change.
std::vector<FingerprintEntry> fingerprint_of(const JobConfig& job);

/// Whether a key changes only how a replica goes on learning, and not what its model means.
bool is_tuning_key(std::string_view name);

/// What nodes compare in the handshake: fingerprint_of(), the keys of KeyScope::agreed, and a hash
/// of the given schema.
std::vector<FingerprintEntry> run_fingerprint_of(const JobConfig& job);

/// Every key and its default, for net::first_difference() to explain a mismatch with.
std::vector<net::FingerprintKey> fingerprint_keys();

/// Whether the key of this name has no effect on the job. Setting an idle key is not an error, so
/// that a user can compare methods or graphs by changing a single key.
bool is_idle(const JobConfig& job, std::string_view name);

/// A warning for each idle key that the job sets, and the warnings from its settings and edge list.
std::vector<std::string> idle_key_warnings(const JobConfig& job);

}  // namespace hearsay::internal
