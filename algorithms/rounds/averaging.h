#pragma once

#include <memory>
#include <optional>

#include "algorithms/rounds/exchange.h"

namespace hearsay::internal {

/// Averages one value from each node, exactly or approximately. It is reused for every round.
class Averaging {
 public:
  Averaging() = default;
  Averaging(const Averaging&) = delete;
  Averaging& operator=(const Averaging&) = delete;
  virtual ~Averaging() = default;

  /// Starts on this node's value, once the last average is complete.
  virtual void begin(const Matrix& value, Outbox<RoundMessageVariant>& outbox) = 0;

  /// May be called at any time. Throws BadMessage.
  virtual void receive(NodeId from, RoundMessage message) = 0;

  /// Goes as far as the messages so far allow. Returns the average once, when it is complete; it
  /// lasts until the next begin().
  virtual const Matrix* advance(Outbox<RoundMessageVariant>& outbox) = 0;

  /// The hops that messages have made one after another, over all its averages so far.
  [[nodiscard]] virtual std::uint64_t exchanges() const = 0;
};

struct GossipPlan {
  std::uint64_t rounds = 1;
  std::optional<double> tolerance;  ///< Stops sooner, once no two neighbours are further apart.
  bool accelerated = false;         ///< Chebyshev's two-term recursion. P must be symmetric.
};

/// Applies P several times. The setup and the group must outlive the result.
std::unique_ptr<Averaging> gossip_averaging(const NodeSetup& setup, const Group& group,
                                            const Matrix& shape, const GossipPlan& plan);

/// Sums up the spanning tree and sends the mean back down. The group must outlive the result.
std::unique_ptr<Averaging> tree_averaging(const Group& group, const Matrix& shape);

/// The gossip rounds that shrink the nodes' disagreement by `factor`. At least 1, at most 10^9.
std::uint64_t rounds_to_shrink(double factor, double second_eigenvalue, bool accelerated);

/// Equation 10 of Tsianos and Rabbat, for `batch` rows over the network, of which `missed_fraction`
/// as many again arrive during each gossip round. Acceleration takes the root of the gap.
std::uint64_t theory_gossip_rounds(const Network& network, double lipschitz, double batch,
                                   double missed_fraction, bool accelerated);

}  // namespace hearsay::internal
