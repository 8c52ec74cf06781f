#pragma once

#include <cstdint>
#include <vector>

#include "algorithms/graph/graph.h"
#include "algorithms/model/matrix.h"

namespace hearsay::internal {

/// A point, a gradient or a dual vector, tagged with its round.
struct RoundMessage {
  std::uint64_t round = 0;
  Matrix value;
  bool disagrees = false;  ///< Adaptive gossip's news that some two neighbours still disagree.
  bool excludes_receiver =
      false;  ///< From an all-reduce's root: this is the sum over all other nodes.

  void serialize(auto& archive) { archive(round, value, disagrees, excludes_receiver); }
};

/// Keeps what neighbours send until this node reaches the round that it is for. This is all the
/// synchronisation there is: a node goes on as soon as it has what it needs itself.
class Inbox {
 public:
  /// `senders` are ascending, and each one's slot is its position. Values must be shaped like
  /// `shape`. A sender that keeps to its method is never more than `capacity` shares ahead.
  Inbox(std::vector<NodeId> senders, const Matrix& shape, std::size_t capacity);

  /// Throws BadMessage.
  void put(NodeId from, RoundMessage message);

  [[nodiscard]] bool has(std::size_t slot) const { return !queues_[slot].empty(); }

  /// The oldest share in a slot that has one. Throws BadMessage if it is of another round.
  RoundMessage take(std::size_t slot, std::uint64_t round);

 private:
  std::vector<NodeId> senders_;
  std::vector<std::vector<RoundMessage>> queues_;
  Eigen::Index rows_;
  Eigen::Index columns_;
  std::size_t capacity_;
};

/// Throws BadMessage unless the two have the same dimensions.
void check_shape(const Matrix& theirs, const Matrix& ours);

}  // namespace hearsay::internal
