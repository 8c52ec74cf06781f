#pragma once

#include <vector>

#include "actors/links/links.h"

namespace hearsay::internal {

/// Keeps the network connected when nodes are lost, by adding links (bridges) around them.
///
/// Order the nodes by their depth in the job's spanning tree, then by id. If every live node except
/// the first has a working link to an earlier node, all of them are connected. So a node with no
/// such link tries its ancestors, nearest first, and then the earliest nodes in that order. It
/// starts while its links are only suspect, so that the bridge is ready by the time they are lost.
class OverlayRepair {
 public:
  static constexpr std::size_t max_tried = 64;

  /// `links` must outlive this object.
  OverlayRepair(const NodeSetup& setup, Links& links)
      : network_(setup.network), id_(setup.id), links_(links) {}

  /// Adds any bridges that are needed, and returns the nodes to connect to.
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
