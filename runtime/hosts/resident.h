#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>

#include "actors/hosting/hosted_node.h"
#include "runtime/checkpoints/checkpoint_store.h"
#include "runtime/hosts/node_status.h"
#include "runtime/job/job_data.h"
#include "runtime/output/output_directory.h"

namespace hearsay {

/// One node of a NodeGroup, through all its incarnations, and the files that it writes. If the
/// fault plan crashes it, it loses its connections and all but its checkpoint.
/// Use it on the switchboard's thread.
class Resident {
 public:
  /// The references must outlive this object.
  struct Home {
    const Job& job;
    const JobData& data;
    net::Switchboard& switchboard;
    StatusBoard& board;
    std::filesystem::path out;
    bool resumes = false;
    bool shares_core = false;
    std::function<void(NodeId, const NodeReport&)> on_report;
  };

  /// Reads its checkpoint, if it resumes, and writes nothing. Throws InputError.
  Resident(const Home& home, NodeId id);
  Resident(const Resident&) = delete;
  Resident& operator=(const Resident&) = delete;
  ~Resident();

  /// Throws InputError if its directory cannot be used.
  void start();

  /// Stops the job. A node that is still waiting for the others just leaves.
  void interrupt();
  void leave();

  [[nodiscard]] bool has_ended() const { return outcome_ && !node_; }
  NodeOutcome take_outcome() { return std::move(outcome_.value()); }

 private:
  void come_to_life(Origin origin);
  std::shared_ptr<const Checkpoint> read_checkpoint() const;
  void after(Time delay, std::function<void()> action);
  void show(Stage stage);

  void hear(const NodeProgress& progress);
  void hear(const NodeRemark& remark) const;
  void hear(const NodeHalt& halt);
  void hear(NodeOutcome outcome);

  const Home& home_;
  NodeId id_;
  CheckpointStore store_;
  std::shared_ptr<const Checkpoint> resume_point_;
  std::optional<OutputDirectory> out_;
  asio::steady_timer timer_;
  NodeProgress latest_;
  double next_line_at_ = 0;
  std::optional<NodeHalt> halt_;
  std::optional<NodeOutcome> outcome_;
  std::unique_ptr<HostedNode> node_;
};

}  // namespace hearsay
