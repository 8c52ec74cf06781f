#include "actors/cluster/replica_node.h"

#include <algorithm>
#include <utility>

namespace hearsay::internal {

ReplicaNode::ReplicaNode(NodeSetup setup, NodePolicy policy, StartState start,
                         const Gossip::Options& options)
    : ClusterNode(std::move(setup), std::move(policy), start, options), start_(std::move(start)) {
  policy_.shares_work_counters = false;
}

NodeSetup ReplicaNode::inner_setup(NodeSetup setup) {
  setup.id = 0;
  setup.network = std::make_shared<const Network>(Graph(1, {}));
  return setup;
}

void ReplicaNode::reconcile() {
  if (logic() == nullptr) {
    NodeSetup setup = inner_setup(setup_);
    setup.public_id = [this](NodeId peer) { return slots_.at(peer).route.member; };
    start_logic(std::move(setup), policy_, {}, std::move(start_));
  }
  for (NodeId peer = 1; peer < slots_.size(); ++peer) {
    if (Slot& slot = slots_.at(peer);
        slot.route.token != 0 && slot.route.token != token_for(slot.route.member)) {
      slot = {};
      tell(LinkDown{peer});
    }
  }
  for (const auto& [member, link] : gossip_.peers()) {
    const std::uint64_t token = token_for(member);
    if (token != 0 && !peer_for(member)) {
      const auto is_free = [](const Slot& slot) { return slot.route.token == 0; };
      auto* const free = std::find_if(slots_.begin() + 1, slots_.end(), is_free);
      HEARSAY_ASSERT(free != slots_.end());
      free->route = {member, token};
    }
    if (const auto peer = peer_for(member);
        peer && std::exchange(slots_.at(*peer).is_up, link.is_up) != link.is_up) {
      tell(link.is_up ? Event(LinkUp{*peer, token}) : LinkDown{*peer});
    }
  }
}

/// Both ends compute the same token while both want the link, and 0 otherwise. It changes whenever
/// either has given the link up in between, and so has dropped its reliable channel.
std::uint64_t ReplicaNode::token_for(NodeId member) const {
  const auto found = gossip_.peers().find(member);
  if (found == gossip_.peers().end()) {
    return 0;
  }
  const GossipPeer& link = found->second;
  const Member& own = gossip_.members().own();
  const std::uint64_t token = shared_bits(own.id, own.incarnation, link.session) ^
                              shared_bits(member, link.incarnation, link.latest.session);
  return link.is_admitted && link.session != 0 && link.latest.session != 0 ? token | 1U : 0;
}

std::optional<ClusterNode::Route> ReplicaNode::route_to(NodeId peer) const {
  const Route& route = slots_.at(peer).route;
  return route.token != 0 ? std::optional(route) : std::nullopt;
}

std::optional<NodeId> ReplicaNode::peer_for(NodeId member) const {
  for (NodeId peer = 1; peer < slots_.size(); ++peer) {
    if (const Route& route = slots_.at(peer).route; route.token != 0 && route.member == member) {
      return peer;
    }
  }
  return std::nullopt;
}

// The slots say nothing about the members that have come and gone.
void ReplicaNode::amend(NodeOutcome& outcome) {
  outcome.in_contact.clear();
  outcome.links.clear();
}

}  // namespace hearsay::internal
