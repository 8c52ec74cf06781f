#pragma once

#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "actors/protocol/node_state.h"
#include "actors/protocol/reports.h"
#include "runtime/job/node_range.h"

namespace hearsay::internal {

/// What a node shows in `hearsay status` and in its metrics.
struct NodeStatus {
  NodeId node = 0;
  std::uint64_t rows = 0;  ///< In its shard.
  NodeState state;
  NodeProgress progress;  ///< With the last loss that it reported.

  [[nodiscard]] std::vector<NodeId> peers(PeerState wanted) const;

  /// True if it is training, and so are some of its neighbours, but it can reach none of them.
  [[nodiscard]] bool is_isolated() const;

  void serialize(auto& archive) { archive(node, rows, state, progress); }
};

/// "unknown" for a value from a later version.
std::string_view name_of(Stage stage);
std::string_view name_of(PeerState state);

/// The status of each node of a process. Any thread may use it.
class StatusBoard {
 public:
  explicit StatusBoard(NodeRange nodes);

  /// Calls change(status).
  void update(NodeId node, auto change) {
    const std::lock_guard lock(mutex_);
    change(statuses_.at(node - first_));
  }

  [[nodiscard]] NodeStatus of(NodeId node) const;
  [[nodiscard]] std::vector<NodeStatus> all() const;

 private:
  NodeId first_;
  mutable std::mutex mutex_;
  std::vector<NodeStatus> statuses_;
};

}  // namespace hearsay::internal
