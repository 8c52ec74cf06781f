#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "data/edge_list.h"

namespace hearsay::internal {

enum class Stage : std::uint8_t { loading, waiting, training, holding, halted, ending, ended };

enum class PeerState : std::uint8_t { linked, unseen, lost, left, ended };

struct PeerStatus {
  NodeId node = 0;
  PeerState state = PeerState::unseen;

  void serialize(auto& archive) { archive(node, state); }
};

/// A node's current state, for status queries and monitoring.
struct NodeState {
  Stage stage = Stage::loading;
  std::vector<PeerStatus> peers;  ///< Its neighbours, and the other nodes that it is linked to.
  std::optional<std::string> checkpoint_error{};  ///< Why the last checkpoint was not written.

  void serialize(auto& archive) { archive(stage, peers, checkpoint_error); }
};

}  // namespace hearsay::internal
