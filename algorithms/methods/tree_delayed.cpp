#include "algorithms/methods/tree_delayed.h"

#include "algorithms/rounds/steps.h"

namespace hearsay {

Tuning TreeDelayed::tune(const NodeSetup& setup, const Schema& schema) {
  Tuning tuning = choose_pace(setup, schema);
  const double batch = network_batch(setup, schema, tuning);
  const double delay = 2.0 * setup.network->tree_height();
  tuning.step =
      choose_step(setup, schema, {.rows = batch, .lag = delay + 1},
                  [&](const Bounds& bounds) { return delayed_theory(bounds, batch, delay); });
  return tuning;
}

// The master can be ahead of a node by its delay, and so can a child that has less to do.
TreeDelayed::TreeDelayed(const NodeSetup& setup, Dataset shard, const Schema& schema)
    : MasterMethod(setup, shard, schema, tune(setup, schema)),
      place_(setup.place()),
      delay_(std::uint64_t{2} * place_.depth),
      points_({place_.parent.value_or(0)}, problem().zeros(), delay_ + 2),
      subtotals_(place_.children, problem().zeros(), delay_ + 4) {
  points_.put(place_.parent.value_or(0), {1, geometry().start()});
}

Turn TreeDelayed::take_turn(Outbox<Message>& outbox) {
  const Turn turn = take_gradient(points_.take(0, rounds_ + 1).value, sum_);
  has_gradient_ = true;
  children_heard_ = rounds_ < 2 ? place_.children.size() : 0;
  pass_up_if_complete(outbox);
  return turn;
}

void TreeDelayed::on(NodeId from, Point point, Outbox<Message>& outbox) {
  pass_down(from, std::move(point), outbox);
}

void TreeDelayed::on(NodeId from, Gradient gradient, Outbox<Message>& outbox) {
  subtotals_.put(from, std::move(gradient));
  pass_up_if_complete(outbox);
}

void TreeDelayed::pass_down(NodeId from, Point point, Outbox<Message>& outbox) {
  points_.put(from, point);
  const bool children_need_it = point.round + delay_ + 2 <= last_round();
  if (children_need_it) {
    outbox.send_to_all(place_.children, std::move(point));
  }
}

void TreeDelayed::pass_up_if_complete(Outbox<Message>& outbox) {
  if (!has_gradient_) {
    return;
  }
  for (; children_heard_ < place_.children.size(); ++children_heard_) {
    if (!subtotals_.has(children_heard_)) {
      return;
    }
    sum_ += subtotals_.take(children_heard_, rounds_ - 1).value;
  }
  has_gradient_ = false;
  ++rounds_;
  if (place_.parent) {
    outbox.send(*place_.parent, Gradient{{rounds_, sum_}});
  } else {
    pass_down(0, apply(sum_ / static_cast<float>(setup().nodes())), outbox);
  }
}

Standing TreeDelayed::standing() const {
  return standing_after(rounds_ + delay_, !has_gradient_ && points_.has(0));
}

Findings TreeDelayed::findings() const { return {tuning(), rounds_, 0, {{delay_, rounds_}}}; }

}  // namespace hearsay
