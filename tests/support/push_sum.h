#pragma once

#include <map>

#include "hearsay/hearsay.h"

namespace hearsay::test {

/// Averages the nodes' ids by push-sum, on a timer. Unless it `remembers`, it forgets the mass that
/// it has sent to a peer that restarts.
struct PushSum {
  struct Mass {
    double sum = 0;
    double weight = 0;

    void add(const Mass& other, double times) {
      sum += times * other.sum;
      weight += times * other.weight;
    }
    void serialize(auto& archive) { archive(sum, weight); }
  };
  using Message = std::variant<Mass>;

  PushSum(methods::Environment& environment, bool remembers_mass)
      : node(environment), remembers(remembers_mass) {
    node.set_timer(0, 0.01);
  }

  void on_timer(int timer, Outbox<Message>& outbox) {
    if (const auto peers = node.neighbours(); !peers.empty()) {
      const NodeId peer = peers[node.random_below(peers.size())];
      own = {own.sum / 2, own.weight / 2};
      sent[peer].add(own, 1);
      outbox.send(peer, own);
    }
    node.set_timer(timer, 0.01);
  }

  void on(NodeId from, const Mass& mass, Outbox<Message>& /*outbox*/) {
    own.add(mass, 1);
    sent[from].add(mass, -1);
  }

  void on_peer(NodeId peer, PeerNews news, Outbox<Message>& /*outbox*/) {
    if (news == PeerNews::restarted && remembers) {
      own.add(std::exchange(sent[peer], {}), 1);
    }
  }

  [[nodiscard]] double mean() const { return own.sum / own.weight; }
  [[nodiscard]] Eigen::VectorXd answer() const { return Eigen::VectorXd::Constant(1, mean()); }

  methods::Environment& node;
  bool remembers;
  Mass own{static_cast<double>(node.id()), 1};
  std::map<NodeId, Mass> sent;  ///< To each peer, less what has come from it.
};

/// A job whose optimum is the mean of the nodes' ids.
inline Job averaging_job(Algorithm algorithm, std::vector<Setting> settings) {
  const auto evaluate = [](NodeId node, const Point& x, Gradient subgradient) {
    subgradient = x.array() - node;
    return subgradient.squaredNorm() / 2;
  };
  return {.settings = std::move(settings),
          .objective = Objective{1, evaluate},
          .algorithm = std::move(algorithm)};
}

}  // namespace hearsay::test
