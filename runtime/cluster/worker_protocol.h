#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "runtime/checkpoints/checkpoint_store.h"
#include "runtime/job/packed_job.h"
#include "runtime/node/key_file.h"
#include "runtime/results/evaluation.h"

// The messages between a launcher and a worker, which is a process that runs some of a job's nodes.
// They travel in frames over the worker's standard input and output.
//
// A worker on another host (`hearsay launch`) reads its own data, and evaluates the model on it:
//
//     WorkerConfig -> WorkerReady;  StartNodes -> WorkerReports;  Evaluate -> Evaluation
//
// No host starts until all are ready, so a missing file on one does not cost the others their
// checkpoints. A worker on this machine (`hearsay train`) is sent its shard, and starts at once:
//
//     WorkerConfig -> WorkerReports
namespace hearsay::internal {

/// The worker's only command-line argument.
inline constexpr std::string_view worker_argument = "--launched";

/// The line that a worker prints before its first frame, with the version of this protocol. It
/// marks the end of whatever a login script has printed.
inline constexpr std::string_view worker_greeting = "hearsay-launched-2";

/// The descriptors that a worker on this machine inherits.
inline constexpr int shard_descriptor = 3;  ///< See shard_transfer.h.
inline constexpr int listener_descriptor = 4;

inline constexpr Time worker_heartbeat_interval{0.5};

/// Across hosts, each end takes the other for lost after this long without a message.
inline Time max_worker_silence(const JobConfig& job) {
  return Time(std::max(3.0, 10 * job.network.timeout_seconds));
}

/// Workers start together, so by default their nodes wait for each other only for `wait_seconds`.
inline PackedJob pack_for_workers(JobConfig job, double wait_seconds) {
  job.network.wait_seconds = job.network.wait_seconds.value_or(wait_seconds);
  return PackedJob(std::move(job));
}

template <int Kind>
struct EmptyMessage {
  void serialize(auto& /*archive*/) {}
};
using Heartbeat = EmptyMessage<0>;
using StartNodes = EmptyMessage<1>;
using StopJob = EmptyMessage<2>;

struct WorkerConfig {
  /// The extra settings of a worker on the launcher's machine, which runs one node.
  struct Local {
    std::vector<std::uint16_t> ports;  ///< Of every node, on loopback.
    CheckpointStore checkpoints;
    std::optional<double> restarted_at;  ///< See StartState.

    void serialize(auto& archive) { archive(ports, checkpoints, restarted_at); }
  };

  PackedJob job;
  NodeRange nodes;
  Credentials credentials;
  bool resumes = false;
  std::string out;
  std::optional<std::string> metrics;
  std::optional<Local> local;

  void serialize(auto& archive) { archive(job, nodes, credentials, resumes, out, metrics, local); }
};

struct Evaluate {
  LinearModel model;
  std::vector<ModelSnapshots> snapshots;

  void serialize(auto& archive) { archive(model, snapshots); }
};

using ToWorker = std::variant<Heartbeat, WorkerConfig, StartNodes, StopJob, Evaluate>;

struct WorkerReady {
  std::vector<std::uint64_t> shard_rows;  ///< Of the worker's own nodes.
  std::uint64_t width = 0;
  FeatureIndex first_index = 1;
  SharedEncoding encoding;
  double load_seconds = 0;
  bool is_regression = false;
  std::vector<double> classes{};

  void serialize(auto& archive) {
    archive(shard_rows, width, first_index, encoding, load_seconds, is_regression, classes);
  }
};

/// The last message of a worker that cannot go on.
struct WorkerError {
  std::string cause;
  bool is_bad_input = false;

  void serialize(auto& archive) { archive(cause, is_bad_input); }
};

struct WorkerReport {
  NodeId node = 0;
  NodeReport report;

  void serialize(auto& archive) { archive(node, report); }
};

/// A log message that is not about one node.
struct HostLog {
  Level level = Level::info;
  std::string text;

  void serialize(auto& archive) { archive(level, text); }
};

using FromWorker =
    std::variant<Heartbeat, WorkerReady, WorkerError, WorkerReport, HostLog, Evaluation>;

}  // namespace hearsay::internal
