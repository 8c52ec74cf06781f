#pragma once

#include <cstdint>
#include <vector>

#include "hearsay/methods/errors.h"
#include "hearsay/methods/matrix.h"

namespace hearsay::methods {

/// A point, a gradient or a dual vector, tagged with its round.
struct RoundMessage {
  std::uint64_t round = 0;
  Matrix value{};
  bool disagrees = false;  ///< For adaptive gossip: some pair of neighbours still disagrees.
  /// Set by an all-reduce's root: the value is a sum that lacks the receiver's subtree.
  bool excludes_receiver = false;

  void serialize(auto& archive) { archive(round, value, disagrees, excludes_receiver); }
};

/// Buffers each neighbour's messages until this node reaches their round. There is no global
/// barrier: a node continues as soon as it has the messages that it needs.
class HEARSAY_API Inbox {
 public:
  /// `senders` are ascending, and each one's slot is its position. Values must be shaped like
  /// `shape`. A correct sender is never more than `capacity` messages ahead.
  Inbox(std::vector<NodeId> senders, const Matrix& shape, std::size_t capacity);

  /// Throws std::invalid_argument unless this node's own value is shaped like those received.
  void require_shape(const Matrix& own) const;

  /// Throws BadMessage.
  void put(NodeId from, RoundMessage message);

  [[nodiscard]] bool has(std::size_t slot) const { return !queues_.at(slot).empty(); }
  [[nodiscard]] NodeId sender(std::size_t slot) const { return senders_.at(slot); }

  /// Removes a non-empty slot's oldest message. Throws BadMessage if it is for another round.
  RoundMessage take(std::size_t slot, std::uint64_t round);

 private:
  std::vector<NodeId> senders_;
  std::vector<std::vector<RoundMessage>> queues_;
  Eigen::Index rows_;
  Eigen::Index columns_;
  std::size_t capacity_;
};

/// Throws BadMessage unless the two have the same dimensions.
HEARSAY_API void check_shape(const Matrix& theirs, const Matrix& ours);

}  // namespace hearsay::methods
