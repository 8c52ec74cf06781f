#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "data/edge_list.h"
#include "data/shared.h"
#include "net/address.h"

namespace hearsay::internal {

enum class Stage : std::uint8_t { loading, waiting, training, holding, halted, ending, ended };

enum class PeerState : std::uint8_t { linked, unseen, lost, left, ended };

struct PeerStatus {
  NodeId node = 0;
  PeerState state = PeerState::unseen;

  void serialize(auto& archive) { archive(node, state); }
};

/// A member of an open cluster that has not left or been forgotten.
struct MemberStatus {
  NodeId node = 0;
  net::Address address;
  bool is_dead = false;

  bool operator==(const MemberStatus&) const = default;
  void serialize(auto& archive) { archive(node, address, is_dead); }
};

/// A node's current state, for status queries and monitoring.
struct NodeState {
  Stage stage = Stage::loading;
  std::vector<PeerStatus> peers;  ///< Its neighbours, and the other nodes that it is linked to.
  std::optional<std::string> checkpoint_error{};  ///< Why the last checkpoint was not written.

  // Only in an open cluster.
  Shared<std::vector<MemberStatus>> members{};  ///< Ascending. This node is among them.
  bool is_joining = false;      ///< It has yet to reach a member through network.join.
  bool has_many_seeds = false;  ///< Only for this process, and so not serialized.

  void serialize(auto& archive) { archive(stage, peers, checkpoint_error, members, is_joining); }
};

}  // namespace hearsay::internal
