#include "algorithms/papers/cyclic_delayed.h"

#include <algorithm>
#include <cmath>

namespace hearsay::methods::papers {
namespace {

/// Equation 15: a constant step for `updates` in all, with batches of C n rows.
StepRule damped_theory(const Bounds& bounds, double batch, double nodes, double updates) {
  const double damping = std::max(
      1.0, std::pow(nodes, 7.0 / 6) / (std::pow(updates, 1.0 / 6) * std::sqrt(batch / nodes)));
  return {.step = bounds.radius * std::sqrt(batch / updates) / (damping * bounds.lipschitz),
          .smoothness = bounds.smoothness,
          .power = 0};
}

}  // namespace

Tuning CyclicDelayed::tune(const Environment& node) {
  const Setup& setup = node.setup();
  Tuning tuning = node.choose_budget({.one_node_a_round = true});
  const double nodes = setup.nodes();
  const double batch = node.network_batch(tuning) / nodes;
  tuning.step = node.choose_step({.rows = batch, .lag = nodes}, [&](const Bounds& bounds) {
    return held<NamedStep>(setup.algorithm.step) == NamedStep::damped
               ? damped_theory(bounds, batch, nodes, static_cast<double>(tuning.rounds))
               : delayed_theory(bounds, batch, nodes - 1);
  });
  return tuning;
}

CyclicDelayed::CyclicDelayed(Environment& node) : MasterMethod(node, tune(node)) { start_cycle(); }

void CyclicDelayed::regroup(Outbox<Message>& /*outbox*/) { start_cycle(); }

void CyclicDelayed::start_cycle() {
  point_ = latest_point();
  has_new_point_ = true;
  max_remote_updates_ = 0;
  if (is_master()) {
    workers_ = {{0, point_.round}};
    for (const NodeId id : group().neighbours) {
      workers_.push_back({id, point_.round});
    }
  }
}

void CyclicDelayed::take_turn(Outbox<Message>& outbox) {
  Gradient gradient{{point_.round, {}}};
  work_at(point_.value, gradient.value);
  has_new_point_ = false;
  if (is_master()) {
    receive(workers_.front(), std::move(gradient.value), outbox);
  } else {
    outbox.send(0, std::move(gradient));
  }
}

void CyclicDelayed::on(NodeId from, Point point, Outbox<Message>& /*outbox*/) {
  check_shape(point.value, point_.value);
  if (from != 0 || has_new_point_) {
    throw BadMessage("it sent a point that was not asked for");
  }
  point_ = std::move(point);
  has_new_point_ = true;
}

void CyclicDelayed::on(NodeId from, Gradient gradient, Outbox<Message>& outbox) {
  check_shape(gradient.value, point_.value);
  const auto worker = std::ranges::lower_bound(workers_, from, {}, &Worker::id);
  if (worker == workers_.end() || worker->id != from || worker->gradient ||
      worker->round != gradient.round) {
    throw BadMessage("it sent a gradient for a point that it was not given");
  }
  receive(*worker, std::move(gradient.value), outbox);
}

void CyclicDelayed::receive(Worker& sender, Matrix gradient, Outbox<Message>& outbox) {
  sender.gradient = std::move(gradient);
  const bool strict = setup().algorithm.order == Order::strict;
  const auto next = [&]() -> Worker& {
    return strict ? workers_[updates() % workers_.size()] : sender;
  };
  while (updates() < last_round() && next().gradient) {
    update_with(next(), outbox);
  }
}

void CyclicDelayed::update_with(Worker& worker, Outbox<Message>& outbox) {
  Point point = apply(std::exchange(worker.gradient, std::nullopt).value());
  // Longer delays share one count, which bounds the table.
  const std::uint64_t max_counted_delay = 1000 + 10 * workers_.size();
  ++delays_[std::min(updates() - worker.round, max_counted_delay)];
  worker.round = point.round;
  ++worker.updates;
  if (worker.id == 0) {
    point_ = std::move(point);
    has_new_point_ = true;
  } else {
    max_remote_updates_ = std::max(max_remote_updates_, worker.updates);
    outbox.send(worker.id, std::move(point));
  }
}

/// Node 0's own worker has no network delay. Unless it is held back, its rows get the most updates.
bool CyclicDelayed::own_worker_leads() const {
  return workers_.size() > 1 && workers_[0].updates > max_remote_updates_;
}

MethodState CyclicDelayed::state() const {
  const bool must_yield = setup().algorithm.order == Order::arrival && own_worker_leads();
  MethodState state = state_after(updates(), has_new_point_ && !must_yield,
                                  is_master() ? std::nullopt : std::optional<NodeId>(0));
  if (state.activity == Activity::done) {
    state.activity = Activity::job_done;
  }
  if (!is_master()) {
    // A worker applies no updates, but the point that it was last given shows the master's.
    state.fraction_done = state_after(point_.round - 1, false).fraction_done;
  }
  return state;
}

MethodStats CyclicDelayed::stats() const { return {tuning(), updates(), 0, delays_}; }

}  // namespace hearsay::methods::papers
