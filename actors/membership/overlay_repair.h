#pragma once

#include <vector>

#include "actors/links/links.h"

namespace hearsay::internal {

/// Links around the gaps that lost nodes leave.
///
/// Order the nodes by their depth in the job's spanning tree, then by number. If each living node
/// but the first has a working link to an earlier one, they are all connected. So a node with none
/// tries its ancestors, nearest first, and then the earliest nodes of all. It starts while its
/// links are merely in doubt, so that the bridge is there by the time they are lost.
class OverlayRepair {
 public:
  static constexpr std::size_t max_tried = 64;

  /// `links` must outlive this object.
  OverlayRepair(const NodeSetup& setup, Links& links)
      : network_(setup.network), id_(setup.id), links_(links) {}

  /// Returns the nodes to connect to, for which it has added links.
  std::vector<NodeId> heartbeat_tick();

 private:
  [[nodiscard]] bool is_earlier(NodeId node) const;
  [[nodiscard]] std::vector<NodeId> candidates() const;

  std::shared_ptr<const Network> network_;
  NodeId id_;
  Links& links_;
  std::size_t tried_ = 0;
  std::size_t ticks_detached_ = 0;
};

}  // namespace hearsay::internal
