#pragma once

#include <variant>

#include "hearsay/methods/environment.h"
#include "hearsay/methods/inbox.h"
#include "hearsay/outbox.h"

namespace hearsay::methods {

using RoundMessageVariant = std::variant<RoundMessage>;

/// One multiplication by the mixing matrix after another:  y_i(t) -> sum_j P_ij y_j(t - b_ij),
/// where y is `start` before round 1. Neighbours are added in a fixed order, so the result does not
/// depend on when their messages come.
class HEARSAY_API Exchange {
 public:
  /// It is for the node's present group, so make another in regroup(). A group that is not whole
  /// uses all its links.
  Exchange(const Environment& node, const Matrix& start, LinkChoice links = LinkChoice::all);

  /// Starts the next round, with this node's value.
  void begin(const Matrix& value, Outbox<RoundMessageVariant>& outbox, bool disagrees = false);

  /// Throws BadMessage.
  void receive(NodeId from, RoundMessage message) { inbox_.put(from, std::move(message)); }

  /// Adds the values that have arrived, and returns whether the round is complete.
  bool gather();

  /// The neighbour whose value gather() found missing, if any.
  [[nodiscard]] std::optional<NodeId> awaited() const { return awaited_; }

  /// The rounds begun.
  [[nodiscard]] std::uint64_t round() const { return round_; }

  // Of a complete round:
  [[nodiscard]] const Matrix& mixed() const { return mixed_; }
  [[nodiscard]] const Matrix& own() const { return own_; }
  [[nodiscard]] double furthest_neighbour() const { return std::sqrt(largest_square_gap_); }
  [[nodiscard]] bool received_disagreement() const { return received_disagreement_; }

 private:
  [[nodiscard]] bool uses(std::size_t slot) const;

  const Setup& setup_;
  const Group& group_;
  LinkChoice links_;
  Matrix start_;  ///< Kept only if there are delays.
  Inbox inbox_;
  std::uint64_t round_ = 0;
  std::size_t next_slot_ = 0;
  std::optional<NodeId> awaited_;
  Matrix own_;
  Matrix mixed_;
  double largest_square_gap_ = 0;
  bool received_disagreement_ = false;
};

/// For methods with no correction for bias. Throws InputError unless P is doubly stochastic.
HEARSAY_API void require_doubly_stochastic(const Setup& setup);

}  // namespace hearsay::methods
