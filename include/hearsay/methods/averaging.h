#pragma once

#include <memory>
#include <optional>

#include "hearsay/methods/exchange.h"

namespace hearsay::methods {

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

  /// The node whose message advance() found missing, if any.
  [[nodiscard]] virtual std::optional<NodeId> awaited() const = 0;

  /// The hops that messages have made one after another, over all its averages so far.
  [[nodiscard]] virtual std::uint64_t exchanges() const = 0;
};

struct GossipPlan {
  std::uint64_t rounds = 1;
  std::optional<double> tolerance{};  ///< Stops sooner, once no two neighbours are further apart.
  bool accelerated = false;           ///< Chebyshev's two-term recursion. P must be symmetric.
};

// An Averaging is for the node's present group, so make another in regroup().

/// Applies P several times.
HEARSAY_API std::unique_ptr<Averaging> gossip_averaging(const Environment& node,
                                                        const Matrix& shape,
                                                        const GossipPlan& plan);

/// The exact mean, which every node gets to the last bit. Times Group::members, it is the sum.
HEARSAY_API std::unique_ptr<Averaging> tree_averaging(const Environment& node, const Matrix& shape);

/// The gossip rounds that shrink the nodes' disagreement by `factor`. At least 1, at most 10^9.
HEARSAY_API std::uint64_t rounds_to_shrink(double factor, double second_eigenvalue,
                                           bool accelerated);

/// Equation 10 of Tsianos and Rabbat, for `batch` rows over the network, of which `missed_fraction`
/// as many again arrive during each gossip round. Acceleration takes the root of the gap.
HEARSAY_API std::uint64_t theory_gossip_rounds(const Network& network, double lipschitz,
                                               double batch, double missed_fraction,
                                               bool accelerated);

}  // namespace hearsay::methods
