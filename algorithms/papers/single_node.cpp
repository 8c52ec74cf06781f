#include "algorithms/papers/single_node.h"

namespace hearsay::methods::papers {
namespace {

Tuning tune_single_node(const Environment& node, NodeId nodes) {
  const Setup& setup = node.setup();
  const bool accelerated = setup.algorithm.update == UpdateKind::accelerated;
  Tuning tuning = node.choose_budget({});
  const double batch = node.network_batch(tuning) * nodes / setup.nodes();
  const auto theory = [&](const Bounds& bounds) {
    return accelerated ? mirror_theory(bounds, batch, static_cast<double>(tuning.rounds), true)
                       : delayed_theory(bounds, batch, 0);
  };
  tuning.step = node.choose_step({.rows = batch, .accelerated = accelerated}, theory,
                                 accelerated ? Schedule::constant : Schedule::sqrt);
  return tuning;
}

}  // namespace

SingleNode::SingleNode(Environment& node, NodeId nodes, bool has_rows)
    : RoundMethod(node, tune_single_node(node, nodes)),
      batch_(tuning().batch == full_batch ? full_batch : tuning().batch * nodes),
      updater_(node.setup().algorithm.update, node, tuning().step) {
  batch_ = has_rows ? batch_ : 0;
}

void SingleNode::take_turn(Outbox<Message>& /*outbox*/) {
  node().take_gradient(updater_.point(), batch_, gradient_);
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
