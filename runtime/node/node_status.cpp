#include "runtime/node/node_status.h"

#include <array>

namespace hearsay::internal {
namespace {

std::string_view name_among(const auto& names, auto value) {
  const auto index = static_cast<std::size_t>(value);
  return index < names.size() ? names.at(index) : "unknown";
}

}  // namespace

std::vector<NodeId> NodeStatus::peers(PeerState wanted) const {
  std::vector<NodeId> found;
  for (const PeerStatus& peer : state.peers) {
    if (peer.state == wanted) {
      found.push_back(peer.node);
    }
  }
  return found;
}

bool NodeStatus::is_isolated() const {
  const bool expects_peers =
      peers(PeerState::ended).size() < state.peers.size() || state.members->size() > 1;
  return (state.stage == Stage::training || state.stage == Stage::holding) &&
         peers(PeerState::linked).empty() && expects_peers;
}

std::string_view name_of(Stage stage) {
  return name_among(
      std::array{"loading", "waiting", "training", "holding", "halted", "ending", "ended"}, stage);
}

std::string_view name_of(PeerState state) {
  return name_among(std::array{"linked", "unseen", "lost", "left", "ended"}, state);
}

StatusBoard::StatusBoard(NodeRange nodes) : first_(nodes.first) {
  for (NodeId id = nodes.first; id < nodes.end; ++id) {
    statuses_.push_back({id});
  }
}

NodeStatus StatusBoard::of(NodeId node) const {
  const std::lock_guard lock(mutex_);
  return statuses_.at(node - first_);
}

std::vector<NodeStatus> StatusBoard::all() const {
  const std::lock_guard lock(mutex_);
  return statuses_;
}

}  // namespace hearsay::internal
