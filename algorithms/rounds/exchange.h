#pragma once

#include <variant>

#include "algorithms/algorithm.h"
#include "algorithms/rounds/inbox.h"

namespace hearsay::internal {

using RoundMessageVariant = std::variant<RoundMessage>;

/// One multiplication by the mixing matrix after another:  y_i(t) -> sum_j P_ij y_j(t - b_ij),
/// where y is `start` before round 1. Neighbours are added in a fixed order, so the result does not
/// depend on when their messages come.
class Exchange {
 public:
  /// The setup and the group must outlive this object. A group that is not whole uses all its
  /// links.
  Exchange(const NodeSetup& setup, const Group& group, const Matrix& start,
           LinkChoice links = LinkChoice::all);

  /// Starts the next round, with this node's value.
  void begin(const Matrix& value, Outbox<RoundMessageVariant>& outbox, bool disagrees = false);

  /// Throws BadMessage.
  void receive(NodeId from, RoundMessage message) { inbox_.put(from, std::move(message)); }

  /// Adds the values that have arrived, and returns whether the round is complete.
  bool gather();

  /// The rounds begun.
  [[nodiscard]] std::uint64_t round() const { return round_; }

  // Of a complete round:
  [[nodiscard]] const Matrix& mixed() const { return mixed_; }
  [[nodiscard]] const Matrix& own() const { return own_; }
  [[nodiscard]] double furthest_neighbour() const { return std::sqrt(largest_square_gap_); }
  [[nodiscard]] bool received_disagreement() const { return received_disagreement_; }

 private:
  [[nodiscard]] bool uses(std::size_t slot) const;

  const NodeSetup& setup_;
  const Group& group_;
  LinkChoice links_;
  Matrix start_;  ///< Kept only if there are delays.
  Inbox inbox_;
  std::uint64_t round_ = 0;
  std::size_t next_slot_ = 0;
  Matrix own_;
  Matrix mixed_;
  double largest_square_gap_ = 0;
  bool received_disagreement_ = false;
};

/// For methods with no correction for bias. Throws InputError unless P is doubly stochastic.
void require_doubly_stochastic(const NodeSetup& setup);

}  // namespace hearsay::internal
