#include "tests/support/virtual_network.h"

#include <algorithm>
#include <utility>

namespace hearsay::test {

VirtualNetwork::VirtualNetwork(Job job, const Dataset& data, Weather weather)
    : job_(std::move(job)),
      weather_(std::move(weather)),
      nodes_(job_.network.nodes),
      engine_(job_.seed) {
  for (const auto& rows : split_rows(data.labels, job_.data.split, nodes_.size(), job_.seed)) {
    shards_.push_back(data.select(rows));
  }
  for (NodeId id = 0; id < nodes_.size(); ++id) {
    start(id);
  }
}

void VirtualNetwork::run(Time limit) {
  const Time end = now_ + limit;
  while (!agenda_.empty() && agenda_.begin()->first <= end) {
    const auto entry = agenda_.extract(agenda_.begin());
    now_ = entry.key();
    entry.mapped()();
  }
  now_ = end;
}

void VirtualNetwork::tell(NodeId id, Event event) {
  Node& node = nodes_[id];
  if (node.crashed) {
    return;
  }
  ++node.events;
  for (Effect& effect : node.logic->handle(std::move(event), now_)) {
    std::visit([&](auto& wanted) { carry_out(id, wanted); }, effect);
  }
}

void VirtualNetwork::crash(NodeId id) {
  nodes_[id].crashed = true;
  for (const NodeId neighbour : setup_of(job_, id).neighbours) {
    tell_later(weather_.latency, neighbour, LinkDown{id});
  }
}

void VirtualNetwork::restart(NodeId id) {
  const std::uint64_t incarnation = nodes_[id].incarnation + 1;
  nodes_[id] = {};
  nodes_[id].incarnation = incarnation;
  start(id);
  for (const NodeId neighbour : setup_of(job_, id).neighbours) {
    tell_later({}, neighbour, LinkUp{id, incarnation});
  }
}

std::uint64_t VirtualNetwork::rows_seen() const {
  std::uint64_t rows = 0;
  for (const Node& node : nodes_) {
    rows += node.progress.work.rows;
  }
  return rows;
}

void VirtualNetwork::start(NodeId id) {
  const NodeSetup setup = setup_of(job_, id);
  nodes_[id].logic =
      std::make_unique<NodeLogic>(setup, describe(shards_[id], task_of(job_.model.loss)));
  nodes_[id].learner = make_learner(setup, shards_[id]);
  tell_later({}, id, Start{});
  for (const NodeId neighbour : setup.neighbours) {
    tell_later({}, id, LinkUp{neighbour, nodes_[neighbour].incarnation});
  }
}

void VirtualNetwork::tell_later(Time delay, NodeId id, Event event) {
  agenda_.emplace(now_ + delay,
                  [this, id, event = std::move(event), meant_for = nodes_[id].incarnation] {
                    if (nodes_[id].incarnation == meant_for) {
                      tell(id, event);
                    }
                  });
}

void VirtualNetwork::carry_out(NodeId id, Transmit& transmit) {
  if (!transmit.frame.body) {
    transmit.frame.body = std::make_shared<net::Bytes>();
  }
  std::uniform_real_distribution<double> chance;
  for (int copies = chance(engine_) < weather_.duplicate ? 2 : 1; copies > 0; --copies) {
    if (chance(engine_) >= weather_.drop &&
        nodes_[transmit.to].incarnation == transmit.incarnation) {
      tell_later(weather_.latency + chance(engine_) * weather_.jitter, transmit.to,
                 FrameArrived{id, transmit.frame});
    }
  }
}

void VirtualNetwork::carry_out(NodeId id, const SetTimer& timer) {
  tell_later(timer.delay, id, TimerFired{timer.timer});
}

void VirtualNetwork::carry_out(NodeId id, const LearnerRequest& request) {
  Node& node = nodes_[id];
  node.busy_until = std::max(node.busy_until, now_);
  if (const auto* begin = std::get_if<Begin>(&request)) {
    node.schema = begin->schema;
  } else if (std::holds_alternative<TakeTurn>(request)) {
    const double slowdown = weather_.slowdown.contains(id) ? weather_.slowdown[id] : 1;
    node.busy_until += slowdown * Time(std::uniform_real_distribution(1e-4, 3e-4)(engine_));
  }
  try {
    std::visit(
        [&](const auto& asked) {
          if constexpr (std::is_void_v<decltype(node.learner->handle(asked))>) {
            node.learner->handle(asked);
          } else {
            tell_later(node.busy_until - now_, id, node.learner->handle(asked));
          }
        },
        request);
  } catch (...) {
    tell_later({}, id, explain_failure(std::current_exception()));
  }
}

void VirtualNetwork::carry_out(NodeId id, NodeReport& report) {
  if (const auto* progress = std::get_if<NodeProgress>(&report)) {
    nodes_[id].progress = *progress;
  } else if (const auto* warning = std::get_if<NodeWarning>(&report)) {
    nodes_[id].warnings.push_back(warning->text);
  } else {
    nodes_[id].outcome = std::get<NodeOutcome>(std::move(report));
    crash(id);
  }
}

}  // namespace hearsay::test
