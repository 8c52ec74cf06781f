#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <vector>

#include "algorithms/row_source.h"
#include "net/address.h"
#include "runtime/job/job_data.h"
#include "runtime/node/key_file.h"
#include "runtime/node/node_status.h"
#include "runtime/system/log.h"

namespace hearsay::internal {

/// Some of a job's nodes, in this process. They reach each other in memory, and the rest over TCP.
class NodeGroup {
 public:
  /// The callbacks run on the thread that makes and runs the group.
  struct Options {
    NodeRange nodes;
    Credentials credentials;
    std::filesystem::path out;  ///< Each node writes under nodes/K there, if it is not empty.
    bool resumes = false;
    std::optional<net::Address> metrics;
    std::function<void(NodeId, const NodeReport&)> on_report;
    Log log;  ///< For messages that are not about one node.
    /// For a node that learns from a stream. It runs alone unless there are network.hosts or the
    /// cluster is open.
    std::shared_ptr<RowSource> row_source;
    /// A launcher gathers the results, so the nodes take snapshots and data() keeps their rows.
    bool is_launched = false;
  };

  /// Opens the ports, then reads the shards and checkpoints. It writes nothing, but settles what
  /// `job` leaves to the data. `job` must outlive this object. Throws InputError.
  NodeGroup(JobConfig& job, Options options);
  NodeGroup(const NodeGroup&) = delete;
  NodeGroup& operator=(const NodeGroup&) = delete;
  ~NodeGroup();

  [[nodiscard]] const JobData& data() const;

  /// Whether the first node starts from a checkpoint. Call it before run().
  [[nodiscard]] bool resumes() const;

  /// Where a member of an open cluster listens.
  [[nodiscard]] std::optional<net::Address> member_address() const;

  /// Takes over the nodes' directories, which run() otherwise does. Throws InputError.
  void open_outputs();

  // These two may be called from any thread.
  [[nodiscard]] NodeStatus status_of(NodeId id) const;
  void notify_rows();

  /// Runs the nodes to their end. `interrupt` stops the whole job, and `leave` only these nodes.
  /// Throws InputError or std::system_error if an output cannot be written.
  std::vector<NodeOutcome> run(const std::stop_token& interrupt, const std::stop_token& leave);

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace hearsay::internal
