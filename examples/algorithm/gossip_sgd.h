#pragma once

#include <cmath>
#include <variant>

#include <hearsay/algorithm.h>

/// Stochastic gradient descent in which, every fourth step, a node averages its model with a random
/// neighbour's.
class GossipSgd {
 public:
  struct Offer {
    Eigen::VectorXd point;
    void serialize(auto& archive) { archive(point); }
  };
  struct Reply : Offer {};
  using Message = std::variant<Offer, Reply>;
  using Outbox = hearsay::Outbox<Message>;

  GossipSgd(hearsay::Context& node, double step_size)
      : node_(node),
        step_size_(step_size),
        point_(Eigen::VectorXd::Zero(node.dimension())),
        gradient_(point_) {}

  void step(Outbox& outbox) {
    node_.gradient(point_, 32, gradient_);
    point_ -= step_size_ / std::sqrt(++steps_) * gradient_;
    if (const auto peers = node_.neighbours(); !peers.empty() && steps_ % 4 == 0) {
      outbox.send(peers[node_.random_below(peers.size())], Offer{point_});
    }
  }

  void on(hearsay::NodeId from, const Offer& offer, Outbox& outbox) {
    outbox.send(from, Reply{{point_}});
    point_ = (point_ + offer.point) / 2;
  }

  void on(hearsay::NodeId /*from*/, const Reply& reply, Outbox& /*outbox*/) {
    point_ = (point_ + reply.point) / 2;
  }

  [[nodiscard]] Eigen::VectorXd answer() const { return point_; }

  /// The state that a checkpoint saves.
  void serialize(auto& archive) { archive(point_, steps_); }

 private:
  hearsay::Context& node_;
  double step_size_;
  Eigen::VectorXd point_;
  Eigen::VectorXd gradient_;
  int steps_ = 0;
};
