#include "algorithms/rounds/exchange_method.h"

namespace hearsay {

ExchangeMethod::ExchangeMethod(const NodeSetup& setup, Dataset& shard, const Schema& schema,
                               const Tuning& tuning, LinkChoice links)
    : RoundMethod(setup, shard, schema, tuning),
      point_(geometry().start()),
      mean_(point_),
      exchange_(setup, point_, links) {}

Turn ExchangeMethod::take_turn(Outbox<Message>& outbox) {
  if (rounds_ == 0) {
    exchange_.begin(shared_value(point_), outbox);
  }
  const Turn turn = take_gradient(point_, gradient_);
  mean_.add(point_);
  has_gradient_ = true;
  step_if_complete(outbox);
  return turn;
}

void ExchangeMethod::on(NodeId from, Share share, Outbox<Message>& outbox) {
  exchange_.hear(from, std::move(share));
  step_if_complete(outbox);
}

void ExchangeMethod::step_if_complete(Outbox<Message>& outbox) {
  if (!has_gradient_ || !exchange_.gather()) {
    return;
  }
  has_gradient_ = false;
  update(exchange_.mixed(), gradient_, step(++rounds_), point_);
  if (rounds_ < last_round()) {
    exchange_.begin(shared_value(point_), outbox);
  }
}

}  // namespace hearsay
