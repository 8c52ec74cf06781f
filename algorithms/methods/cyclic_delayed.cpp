#include "algorithms/methods/cyclic_delayed.h"

#include <algorithm>

#include "algorithms/rounds/steps.h"

namespace hearsay {

Tuning CyclicDelayed::tune(const NodeSetup& setup, const Schema& schema) {
  Tuning tuning = choose_pace(setup, schema, {.one_node_a_round = true});
  const double nodes = setup.nodes();
  const double batch = network_batch(setup, schema, tuning) / nodes;
  tuning.step =
      choose_step(setup, schema, {.rows = batch, .lag = nodes},
                  [&](const Bounds& bounds) { return delayed_theory(bounds, batch, nodes - 1); });
  return tuning;
}

CyclicDelayed::CyclicDelayed(const NodeSetup& setup, Dataset shard, const Schema& schema)
    : MasterMethod(setup, shard, schema, tune(setup, schema)),
      point_{{1, geometry().start()}},
      workers_(is_master() ? setup.nodes() : 0) {}

Turn CyclicDelayed::take_turn(Outbox<Message>& outbox) {
  Gradient gradient{{point_.round, {}}};
  const Turn turn = take_gradient(point_.value, gradient.value);
  has_new_point_ = false;
  if (is_master()) {
    receive(0, std::move(gradient.value), outbox);
  } else {
    outbox.send(0, std::move(gradient));
  }
  return turn;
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
  if (!is_master() || workers_[from].gradient || workers_[from].round != gradient.round) {
    throw BadMessage("it sent a gradient for a point that it was not given");
  }
  receive(from, std::move(gradient.value), outbox);
}

void CyclicDelayed::receive(NodeId from, Matrix gradient, Outbox<Message>& outbox) {
  workers_[from].gradient = std::move(gradient);
  const bool strict = setup().algorithm.order == Order::strict;
  const auto next = [&] {
    return strict ? static_cast<NodeId>(updates() % workers_.size()) : from;
  };
  while (updates() < last_round() && workers_[next()].gradient) {
    update_with(next(), outbox);
  }
}

void CyclicDelayed::update_with(NodeId id, Outbox<Message>& outbox) {
  Worker& worker = workers_[id];
  Point point = apply(std::exchange(worker.gradient, std::nullopt).value());
  // Longer delays share one count, which bounds the table.
  const std::uint64_t longest_counted = 1000 + 10 * workers_.size();
  ++delays_[std::min(updates() - worker.round, longest_counted)];
  worker.round = point.round;
  ++worker.updates;
  if (id == 0) {
    point_ = std::move(point);
    has_new_point_ = true;
  } else {
    most_remote_updates_ = std::max(most_remote_updates_, worker.updates);
    outbox.send(id, std::move(point));
  }
}

/// Node 0's worker has no link to cross. Left alone, it would make its rows count the most.
bool CyclicDelayed::own_worker_leads() const {
  return workers_.size() > 1 && workers_[0].updates > most_remote_updates_;
}

Standing CyclicDelayed::standing() const {
  const bool must_yield = setup().algorithm.order == Order::arrival && own_worker_leads();
  Standing standing = standing_after(updates(), has_new_point_ && !must_yield);
  if (standing.activity == Activity::done) {
    standing.activity = Activity::job_done;
  }
  return standing;
}

Findings CyclicDelayed::findings() const {
  Findings findings{tuning(), updates()};
  for (const auto& [delay, gradients] : delays_) {
    findings.delays.push_back({delay, gradients});
  }
  return findings;
}

}  // namespace hearsay
