#include "algorithms/papers/tree_delayed.h"

namespace hearsay::methods::papers {

Tuning TreeDelayed::tune(const Environment& node) {
  const Setup& setup = node.setup();
  Tuning tuning = node.choose_budget({});
  const double batch = node.network_batch(tuning);
  const double delay = 2.0 * setup.network.tree_height();
  tuning.step = node.choose_step({.rows = batch, .lag = delay + 1}, [&](const Bounds& bounds) {
    return delayed_theory(bounds, batch, delay);
  });
  return tuning;
}

// The inboxes must hold about `delay` rounds: the master can be that far ahead of this node, and so
// can a child that has less work.
TreeDelayed::Pipeline::Pipeline(const Group& group, Point first)
    : delay(std::uint64_t{2} * group.place.depth),
      first_round(first.round),
      round(first.round),
      points({group.place.parent.value_or(group.root)}, first.value, delay + 2),
      subtotals(group.place.children, first.value, delay + 4) {
  points.put(group.place.parent.value_or(group.root), std::move(first));
}

TreeDelayed::TreeDelayed(Environment& node)
    : MasterMethod(node, tune(node)), pipeline_(group(), latest_point()) {}

void TreeDelayed::regroup(Outbox<Message>& /*outbox*/) { pipeline_ = {group(), latest_point()}; }

void TreeDelayed::take_turn(Outbox<Message>& outbox) {
  work_at(pipeline_.points.take(0, pipeline_.round).value, sum_);
  pipeline_.has_gradient = true;
  const bool is_filling = pipeline_.round < pipeline_.first_round + 2;
  pipeline_.children_summed = is_filling ? group().place.children.size() : 0;
  pass_up_if_complete(outbox);
}

void TreeDelayed::on(NodeId from, Point point, Outbox<Message>& outbox) {
  pass_down(from, std::move(point), outbox);
}

void TreeDelayed::on(NodeId from, Gradient gradient, Outbox<Message>& outbox) {
  pipeline_.subtotals.put(from, std::move(gradient));
  pass_up_if_complete(outbox);
}

void TreeDelayed::pass_down(NodeId from, Point point, Outbox<Message>& outbox) {
  pipeline_.points.put(from, point);
  const bool children_need_it = point.round + pipeline_.delay + 2 <= last_round();
  if (children_need_it) {
    outbox.send_to_all(group().place.children, std::move(point));
  }
}

void TreeDelayed::pass_up_if_complete(Outbox<Message>& outbox) {
  if (!pipeline_.has_gradient) {
    return;
  }
  const TreePlace& place = group().place;
  for (std::size_t& child = pipeline_.children_summed; child < place.children.size(); ++child) {
    if (!pipeline_.subtotals.has(child)) {
      return;
    }
    sum_ += pipeline_.subtotals.take(child, pipeline_.round - 2).value;
  }
  pipeline_.has_gradient = false;
  ++gradients_by_delay_[pipeline_.delay];
  const std::uint64_t round = pipeline_.round++;
  if (place.parent) {
    outbox.send(*place.parent, Gradient{{round, sum_}});
  } else {
    pass_down(0, apply(sum_ / static_cast<float>(group().members)), outbox);
  }
}

MethodState TreeDelayed::state() const {
  const TreePlace& place = group().place;
  return state_after(
      pipeline_.round - 1 + pipeline_.delay, !pipeline_.has_gradient && pipeline_.points.has(0),
      pipeline_.has_gradient ? place.children[pipeline_.children_summed] : place.parent);
}

MethodStats TreeDelayed::stats() const { return {tuning(), updates(), 0, gradients_by_delay_}; }

}  // namespace hearsay::methods::papers
