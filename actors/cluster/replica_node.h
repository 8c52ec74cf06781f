#pragma once

#include <array>

#include "actors/cluster/cluster_node.h"
#include "actors/gossip/overlay.h"

namespace hearsay::internal {

/// A member that learns from a stream. Its logic runs for good, as node 0 of a job of one node,
/// with a link for each neighbour that the overlay can give it. When one neighbour takes another's
/// place, the logic sees that peer restart.
class ReplicaNode final : public ClusterNode {
 public:
  ReplicaNode(NodeSetup setup, NodePolicy policy, StartState start, const Gossip::Options& options);

  /// What the logic and its learner run with.
  static NodeSetup inner_setup(NodeSetup setup);

 private:
  struct Slot {
    Route route;  ///< Its token is 0 while the slot is free.
    bool is_up = false;
  };

  void reconcile() override;
  [[nodiscard]] std::optional<Route> route_to(NodeId peer) const override;
  [[nodiscard]] std::optional<NodeId> peer_for(NodeId member) const override;
  void amend(NodeOutcome& outcome) override;
  using ClusterNode::amend;

  [[nodiscard]] std::uint64_t token_for(NodeId member) const;

  StartState start_;
  std::array<Slot, 1 + max_overlay_degree> slots_{};  ///< By the logic's id. The first is unused.
};

}  // namespace hearsay::internal
