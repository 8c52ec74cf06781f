#include "algorithms/papers/single_node.h"

#include "algorithms/solve/step_size.h"

namespace hearsay::internal {
namespace {

Tuning tune_single_node(const NodeSetup& setup, const Schema& schema, NodeId nodes) {
  const bool accelerated = setup.algorithm.update == UpdateKind::accelerated;
  Tuning tuning = choose_round_budget(setup, schema);
  const double batch = network_batch(setup, schema, tuning) * nodes / setup.nodes();
  const auto theory = [&](const Bounds& bounds) {
    return accelerated ? mirror_theory(bounds, batch, static_cast<double>(tuning.rounds), true)
                       : delayed_theory(bounds, batch, 0);
  };
  tuning.step = choose_step(setup, schema, {.rows = batch, .accelerated = accelerated}, theory,
                            accelerated ? Schedule::constant : Schedule::sqrt);
  return tuning;
}

}  // namespace

SingleNode::SingleNode(const NodeSetup& setup, const Shard& shard, const Schema& schema,
                       NodeId nodes, bool has_rows)
    : RoundMethod(setup, shard, schema, tune_single_node(setup, schema, nodes), 1),
      batch_(tuning().batch == full_batch ? full_batch : tuning().batch * nodes),
      updater_(setup.algorithm.update, geometry(), tuning().step) {
  batch_ = has_rows ? batch_ : 0;
}

Turn SingleNode::take_turn(Outbox<Message>& /*outbox*/) {
  const Turn turn = problem().take_gradient(updater_.point(), batch_, gradient_);
  updater_.apply(gradient_);
  return turn;
}

void SingleNode::on(NodeId /*from*/, const RoundMessage& /*message*/, Outbox<Message>& /*outbox*/) {
  throw BadMessage("it sent a message, but this method has none");
}

AlgorithmState SingleNode::state() const {
  return batch_ == 0 ? AlgorithmState{Activity::done} : state_after(updater_.updates(), true);
}

std::optional<Matrix> SingleNode::answer() const {
  return batch_ == 0 ? std::nullopt : std::optional(problem().to_answer(updater_.answer()));
}

}  // namespace hearsay::internal
