#include "hearsay/methods/averaging.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hearsay::methods {
namespace {

std::uint32_t diameter_bound(const Setup& setup, const Group& group) {
  return group.is_whole ? setup.network.diameter_bound() : 2 * group.height;
}

class GossipAveraging final : public Averaging {
 public:
  GossipAveraging(const Environment& node, const Matrix& shape, const GossipPlan& plan)
      : plan_(plan),
        exchange_(node, shape),
        second_eigenvalue_(plan.accelerated ? node.setup().network.second_eigenvalue() : 0),
        sweep_(plan.tolerance ? diameter_bound(node.setup(), node.group()) + 1 : 0) {}

  void begin(const Matrix& value, Outbox<RoundMessageVariant>& outbox) override {
    done_ = 0;
    busy_ = true;
    exchange_.begin(value, outbox);
  }

  void receive(NodeId from, RoundMessage message) override {
    exchange_.receive(from, std::move(message));
  }

  const Matrix* advance(Outbox<RoundMessageVariant>& outbox) override {
    while (busy_ && exchange_.gather()) {
      ++done_;
      const Matrix& value = plan_.accelerated ? extrapolate() : exchange_.mixed();
      if (has_converged() || done_ == plan_.rounds) {
        busy_ = false;
        return &value;
      }
      exchange_.begin(value, outbox, disagrees_);
    }
    return nullptr;
  }

  [[nodiscard]] std::optional<NodeId> awaited() const override { return exchange_.awaited(); }
  [[nodiscard]] std::uint64_t exchanges() const override { return exchange_.round(); }

 private:
  /// y(k+1) = w P y(k) + (1 - w) y(k-1), with the w that makes it Chebyshev's polynomial in P.
  const Matrix& extrapolate() {
    const double square = second_eigenvalue_ * second_eigenvalue_;
    if (done_ == 1) {
      momentum_ = 2;
      next_ = exchange_.mixed();
    } else {
      momentum_ = 1 / (1 - square * momentum_ / 4);
      next_ = previous_ + static_cast<float>(momentum_) * (exchange_.mixed() - previous_);
    }
    previous_ = exchange_.own();
    return next_;
  }

  /// In the first round of a sweep each node compares its value with its neighbours'. The remaining
  /// rounds, as many as the diameter, spread any disagreement to every node, so all stop together.
  bool has_converged() {
    if (!plan_.tolerance) {
      return false;
    }
    const bool compares = (done_ - 1) % sweep_ == 0;
    disagrees_ = compares ? exchange_.furthest_neighbour() > *plan_.tolerance
                          : disagrees_ || exchange_.received_disagreement();
    return done_ % sweep_ == 0 && !disagrees_;
  }

  GossipPlan plan_;
  Exchange exchange_;
  double second_eigenvalue_;
  std::uint64_t sweep_;
  bool busy_ = false;
  std::uint64_t done_ = 0;
  bool disagrees_ = false;
  double momentum_ = 1;
  Matrix previous_;
  Matrix next_;
};

/// All-reduce on the spanning tree. A node adds up its followers' sums and sends the total to its
/// partner. Normally the followers are its children and the partner is its parent. The root's
/// partner is its last child: the two swap their sums and both compute the mean, which saves a hop.
class TreeAveraging final : public Averaging {
 public:
  TreeAveraging(const Group& group, const Matrix& shape)
      : group_(group),
        place_(group.place),
        partner_(place_.parent || place_.children.empty() ? place_.parent : place_.children.back()),
        followers_(place_.children.begin(),
                   std::find(place_.children.begin(), place_.children.end(), partner_)),
        subtotals_(followers_, shape, 1),
        rest_({partner_.value_or(group.root)}, shape, 1) {}

  void begin(const Matrix& value, Outbox<RoundMessageVariant>& /*outbox*/) override {
    rest_.require_shape(value);
    ++round_;
    value_ = value;
    followers_summed_ = 0;
    phase_ = Phase::summing;
  }

  void receive(NodeId from, RoundMessage message) override {
    (from == partner_ ? rest_ : subtotals_).put(from, std::move(message));
  }

  const Matrix* advance(Outbox<RoundMessageVariant>& outbox) override {
    if (phase_ == Phase::summing && has_subtotal()) {
      phase_ = Phase::awaiting_rest;
      if (partner_) {
        outbox.send(
            *partner_,
            RoundMessage{.round = round_, .value = value_, .excludes_receiver = !place_.parent});
      }
    }
    if (phase_ != Phase::awaiting_rest || (partner_ && !rest_.has(0))) {
      return nullptr;
    }
    phase_ = Phase::idle;
    if (partner_) {
      combine(rest_.take(0, round_));
    }
    if (!followers_.empty()) {
      outbox.send_to_all(followers_, RoundMessage{round_, value_});
    }
    return &value_;
  }

  [[nodiscard]] std::optional<NodeId> awaited() const override {
    if (phase_ == Phase::summing && followers_summed_ < followers_.size()) {
      return followers_[followers_summed_];
    }
    return phase_ == Phase::awaiting_rest ? partner_ : std::nullopt;
  }

  [[nodiscard]] std::uint64_t exchanges() const override { return round_ * 2 * group_.height; }

 private:
  enum class Phase { idle, summing, awaiting_rest };

  bool has_subtotal() {
    while (followers_summed_ < followers_.size() && subtotals_.has(followers_summed_)) {
      value_ += subtotals_.take(followers_summed_++, round_).value;
    }
    return followers_summed_ == followers_.size();
  }

  void combine(RoundMessage rest) {
    if (place_.parent && !rest.excludes_receiver) {
      value_ = std::move(rest.value);
    } else {
      value_ = (value_ + rest.value) / static_cast<float>(group_.members);
    }
  }

  const Group& group_;
  const TreePlace& place_;
  std::optional<NodeId> partner_;
  std::vector<NodeId> followers_;
  Inbox subtotals_;
  Inbox rest_;
  Phase phase_ = Phase::idle;
  std::uint64_t round_ = 0;
  std::size_t followers_summed_ = 0;
  Matrix value_;
};

std::uint64_t whole_gossip_rounds(double rounds) {
  return static_cast<std::uint64_t>(std::clamp(std::ceil(rounds), 1.0, 1e9));
}

}  // namespace

std::unique_ptr<Averaging> gossip_averaging(const Environment& node, const Matrix& shape,
                                            const GossipPlan& plan) {
  return std::make_unique<GossipAveraging>(node, shape, plan);
}

std::unique_ptr<Averaging> tree_averaging(const Environment& node, const Matrix& shape) {
  return std::make_unique<TreeAveraging>(node.group(), shape);
}

std::uint64_t rounds_to_shrink(double factor, double second_eigenvalue, bool accelerated) {
  factor = std::max(factor, 1.0);
  return whole_gossip_rounds(accelerated ? std::acosh(factor) / std::acosh(1 / second_eigenvalue)
                                         : std::log(factor) / -std::log(second_eigenvalue));
}

std::uint64_t theory_gossip_rounds(const Network& network, double lipschitz, double batch,
                                   double missed_fraction, bool accelerated) {
  const double gap = std::pow(network.spectral_gap(), accelerated ? 0.5 : 1);
  const double spread = 4 * lipschitz * batch * std::sqrt(network.nodes());
  const double rounds = std::log(spread / gap) / gap + 1 / (2 * lipschitz * batch) + 1;
  return whole_gossip_rounds(rounds / (1 - missed_fraction));
}

}  // namespace hearsay::methods
