#include "algorithms/papers/incremental.h"

namespace hearsay::methods::papers {

void Incremental::check(const Setup& setup) { require_doubly_stochastic(setup); }

Tuning Incremental::tune(const Environment& node) {
  const Setup& setup = node.setup();
  Tuning tuning = node.choose_budget({.one_node_a_round = true});
  const double batch = node.network_batch(tuning) / setup.nodes();
  const double gap = setup.is_tuned_by_hand() ? 1 : setup.network.spectral_gap();
  tuning.step = node.choose_step({.rows = batch, .imbalance = 1 / gap}, [&](const Bounds& bounds) {
    return gossip_theory(bounds, 1 / setup.network.return_time());
  });
  return tuning;
}

Incremental::Incremental(Environment& node)
    : RoundMethod(node, tune(node)),
      token_{0, node.start(), RunningMean(node.start())},
      holds_token_(setup().id == 0) {}

void Incremental::take_turn(Outbox<Message>& outbox) {
  take_gradient(token_.point, gradient_);
  token_.mean.add(token_.point);
  node().descend(gradient_, step(++token_.rounds), token_.point);
  if (token_.rounds < last_round()) {
    pass_token(outbox);
  } else {
    spread_result(std::nullopt, outbox);
  }
}

void Incremental::on(NodeId /*from*/, Token token, Outbox<Message>& /*outbox*/) {
  accept(std::move(token), false);
}

void Incremental::on(NodeId from, Result result, Outbox<Message>& outbox) {
  accept(std::move(result), true);
  spread_result(from, outbox);
}

void Incremental::accept(Token token, bool is_result) {
  check_shape(token.point, token_.point);
  check_shape(token.mean.value(), token_.point);
  if (holds_token_ || token.rounds <= token_.rounds ||
      is_result != (token.rounds >= last_round())) {
    throw BadMessage("it sent a second token");
  }
  token_ = std::move(token);
  holds_token_ = !is_result;
}

void Incremental::pass_token(Outbox<Message>& outbox) {
  double chance = setup().shared_uniform(token_.rounds, 0);
  const std::vector<InEdge>& row = group().row;
  for (std::size_t slot = 0; slot < row.size() && holds_token_; ++slot) {
    chance -= row[slot].weight;
    if (chance < 0) {
      holds_token_ = false;
      outbox.send(group().neighbours[slot], token_);
    }
  }
}

void Incremental::spread_result(std::optional<NodeId> source, Outbox<Message>& outbox) const {
  std::vector<NodeId> others = group().place.children;
  if (const auto parent = group().place.parent) {
    others.push_back(*parent);
  }
  std::erase(others, source);
  outbox.send_to_all(others, Result{token_});
}

std::optional<Matrix> Incremental::answer() const {
  if (token_.rounds == 0 && !holds_token_) {
    return std::nullopt;
  }
  return answers_with_last() ? token_.point : token_.mean.value();
}

}  // namespace hearsay::methods::papers
