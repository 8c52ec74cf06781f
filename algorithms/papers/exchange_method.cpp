#include "algorithms/papers/exchange_method.h"

namespace hearsay::methods::papers {

ExchangeMethod::ExchangeMethod(Environment& node, const Tuning& tuning, const Matrix& first_value,
                               LinkChoice links)
    : RoundMethod(node, tuning),
      point_(node.start()),
      mean_(point_),
      links_(links),
      exchange_(std::in_place, node, first_value, links) {}

void ExchangeMethod::take_turn(Outbox<Message>& outbox) {
  if (exchange_->round() == 0) {
    exchange_->begin(shared_value(point_), outbox);
  }
  take_gradient(point_, gradient_);
  mean_.add(point_);
  has_gradient_ = true;
  step_if_complete(outbox);
}

void ExchangeMethod::on(NodeId from, RoundMessage message, Outbox<Message>& outbox) {
  exchange_->receive(from, std::move(message));
  step_if_complete(outbox);
}

void ExchangeMethod::regroup(Outbox<Message>& /*outbox*/) {
  exchange_.emplace(node(), shared_value(point_), links_);
  has_gradient_ = false;
}

void ExchangeMethod::step_if_complete(Outbox<Message>& outbox) {
  if (!has_gradient_ || !exchange_->gather()) {
    return;
  }
  has_gradient_ = false;
  update(exchange_->mixed(), gradient_, step(++rounds_), point_);
  if (rounds_ < last_round()) {
    exchange_->begin(shared_value(point_), outbox);
  }
}

}  // namespace hearsay::methods::papers
