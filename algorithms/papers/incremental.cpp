#include "algorithms/papers/incremental.h"

#include "algorithms/rounds/exchange.h"
#include "algorithms/solve/step_size.h"

namespace hearsay::internal {

void Incremental::check(const NodeSetup& setup, double /*shard_rows*/) {
  require_doubly_stochastic(setup);
}

Tuning Incremental::tune(const NodeSetup& setup, const Schema& schema) {
  Tuning tuning = choose_round_budget(setup, schema, {.one_node_a_round = true});
  const double batch = network_batch(setup, schema, tuning) / setup.nodes();
  const double gap = is_tuned_by_hand(setup) ? 1 : setup.network->spectrum().gap();
  tuning.step = choose_step(setup, schema, {.rows = batch, .imbalance = 1 / gap},
                            [&](const Bounds& bounds) { return gossip_theory(bounds, gap); });
  return tuning;
}

Incremental::Incremental(const NodeSetup& setup, const Shard& shard, const Schema& schema)
    : RoundMethod(setup, shard, schema, tune(setup, schema)),
      token_{0, geometry().start(), RunningMean(geometry().start())},
      holds_token_(setup.id == 0) {}

Turn Incremental::take_turn(Outbox<Message>& outbox) {
  const Turn turn = take_gradient(token_.point, gradient_);
  token_.mean.add(token_.point);
  geometry().descend(gradient_, step(++token_.rounds), token_.point);
  if (token_.rounds < last_round()) {
    pass_token(outbox);
  } else {
    spread_result(std::nullopt, outbox);
  }
  return turn;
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
  double chance = to_unit_interval(shared_bits(setup().seed, token_.rounds, 0));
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
  return problem().to_answer(token_.mean.value());
}

}  // namespace hearsay::internal
