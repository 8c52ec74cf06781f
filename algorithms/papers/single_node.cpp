#include "algorithms/papers/single_node.h"

namespace hearsay::methods::papers {
namespace {

Tuning tune_single_node(const Environment& node, NodeId nodes) {
  const Setup& setup = node.setup();
  const bool accelerated = setup.algorithm.update == UpdateKind::accelerated;
  Tuning tuning = node.choose_budget({});
  const double batch = node.network_batch(tuning) * nodes / setup.nodes();
  const auto delay = static_cast<double>(setup.algorithm.staleness);
  const auto theory = [&](const Bounds& bounds) {
    return accelerated ? mirror_theory(bounds, batch, static_cast<double>(tuning.rounds), true)
                       : delayed_theory(bounds, batch, delay);
  };
  tuning.step = node.choose_step({.rows = batch, .lag = 1 + delay / 2, .accelerated = accelerated},
                                 theory, accelerated ? Schedule::constant : Schedule::sqrt);
  return tuning;
}

}  // namespace

void SingleNode::check(const Setup& setup) {
  if (setup.algorithm.staleness > 0 && setup.algorithm.update == UpdateKind::accelerated) {
    throw InputError(
        "algorithm.staleness cannot be used with the accelerated update: momentum amplifies the "
        "error of a delayed gradient");
  }
}

SingleNode::SingleNode(Environment& node, NodeId nodes, bool has_rows)
    : RoundMethod(node, tune_single_node(node, nodes)),
      batch_(tuning().batch == full_batch ? full_batch : tuning().batch * nodes),
      updater_(node.setup().algorithm.update, node, tuning().step) {
  batch_ = has_rows ? batch_ : 0;
}

void SingleNode::take_turn(Outbox<Message>& /*outbox*/) {
  const std::uint64_t longest = setup().algorithm.staleness;
  const std::size_t delay = std::min<std::size_t>(
      setup().shared_bits(updater_.updates(), setup().id) % (longest + 1), earlier_points_.size());
  node().take_gradient(delay == 0 ? updater_.point() : earlier_points_[delay - 1], batch_,
                       gradient_);
  if (longest > 0) {
    ++delays_[delay];
    earlier_points_.push_front(updater_.point());
    earlier_points_.resize(std::min<std::size_t>(earlier_points_.size(), longest));
  }
  updater_.apply(gradient_);
}

void SingleNode::on(NodeId /*from*/, const RoundMessage& /*message*/, Outbox<Message>& /*outbox*/) {
  throw BadMessage("it sent a message, but this method has none");
}

MethodState SingleNode::state() const {
  return batch_ == 0 ? MethodState{Activity::done} : state_after(updater_.updates(), true);
}

std::optional<Matrix> SingleNode::answer() const {
  return batch_ == 0 ? std::nullopt : std::optional(updater_.answer());
}

}  // namespace hearsay::methods::papers
