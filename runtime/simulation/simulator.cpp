#include "runtime/simulation/simulator.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include <xxhash.h>

#include "actors/learner/registry.h"
#include "runtime/job/job_network.h"

namespace hearsay {
namespace {

constexpr Time microsecond{1e-6};

}  // namespace

Simulator::Simulator(const Job& job, std::shared_ptr<const Network> network,
                     const std::vector<Dataset>& shards, Observer observer, Weather weather)
    : job_(job),
      network_(std::move(network)),
      shards_(shards),
      observer_(std::move(observer)),
      weather_(std::move(weather)),
      hop_(job.simulate.link_us * microsecond),
      random_(job.seed, Random::Stream::simulator),
      nodes_(shards.size()),
      agenda_(hop_) {
  for (NodeId id = 0; id < nodes_.size(); ++id) {
    start(id);
  }
}

bool Simulator::step(Time limit) {
  Time latest = now_;
  const auto handle = [&](Time time, NodeId id, Pending pending) {
    now_ = time;
    latest = std::max(latest, time);
    if (Node& node = nodes_[id]; node.incarnation == pending.incarnation) {
      node.replies_due -= pending.is_reply ? 1 : 0;
      tell(id, std::move(pending.event));
    }
  };
  const bool stepped = alive_ > 0 && agenda_.play(limit, handle);
  now_ = latest;
  return stepped;
}

void Simulator::run_for(Time span) {
  const Time end = now_ + span;
  while (step(end)) {
  }
  now_ = end;
}

void Simulator::tell(NodeId id, Event event) {
  const std::array<std::uint64_t, 3> words{std::bit_cast<std::uint64_t>(now_), id, event.index()};
  trace(std::as_bytes(std::span(words)));
  at_once_.push_back(std::move(event));
  for (std::size_t next = 0; next < at_once_.size() && nodes_[id].alive; ++next) {
    nodes_[id].logic->handle(std::move(at_once_[next]), now_, effects_);
    for (Effect& effect : effects_) {
      observer_(id, effect);
      std::visit([&](auto& wanted) { carry_out(id, wanted); }, effect);
    }
    effects_.clear();
  }
  at_once_.clear();
}

void Simulator::crash(NodeId id) {
  if (std::exchange(nodes_[id].alive, false)) {
    --alive_;
    nodes_[id].learner.reset();
    for (const NodeId neighbour : network_->graph().neighbours(id)) {
      tell_later(hop_, neighbour, LinkDown{id});
    }
  }
}

void Simulator::restart(NodeId id) {
  crash(id);
  nodes_[id] = {.incarnation = nodes_[id].incarnation + 1};
  start(id);
  for (const NodeId neighbour : network_->graph().neighbours(id)) {
    tell_later(hop_, neighbour, LinkUp{id, nodes_[id].incarnation});
  }
}

void Simulator::start(NodeId id) {
  const NodeSetup setup = setup_of(job_, network_, id);
  Node& node = nodes_[id];
  node.logic = std::make_unique<NodeLogic>(setup, describe(shards_[id], task_of(job_.model.loss)));
  node.learner = make_learner(setup, shards_[id]);
  node.alive = true;
  ++alive_;
  tell_later({}, id, Start{});
  for (const NodeId neighbour : setup.neighbours()) {
    tell_later({}, id, LinkUp{neighbour, nodes_[neighbour].incarnation});
  }
}

void Simulator::tell_later(Time delay, NodeId id, Event event) {
  agenda_.add(now_ + delay, id, {nodes_[id].incarnation, false, std::move(event)});
}

void Simulator::carry_out(NodeId id, Transmit& transmit) {
  net::Frame& frame = transmit.frame;
  if (!frame.body) {
    frame.body = std::make_shared<net::Bytes>();
  }
  trace(frame.head);
  trace(*frame.body);
  const auto send = [&](net::Frame copy) {
    if (!happens(weather_.drop)) {
      const Time jitter = weather_.jitter > Time(0) ? random_.uniform() * weather_.jitter : Time(0);
      agenda_.add(now_ + hop_ + jitter, transmit.to,
                  {static_cast<std::uint32_t>(transmit.incarnation), false,
                   FrameArrived{id, std::move(copy)}});
    }
  };
  if (happens(weather_.duplicate)) {
    send(frame);
  }
  send(std::move(frame));
}

/// The connection ends and is made again.
void Simulator::carry_out(NodeId id, const Disconnect& disconnect) {
  for (const Edge end : {Edge{id, disconnect.peer}, Edge{disconnect.peer, id}}) {
    tell_later(hop_, end.from, LinkDown{end.to});
    if (nodes_[end.to].alive) {
      tell_later(2 * hop_ + NodeLogic::receipt_interval, end.from,
                 LinkUp{end.to, nodes_[end.to].incarnation});
    }
  }
}

void Simulator::carry_out(NodeId id, const SetTimer& timer) {
  tell_later(timer.delay, id, TimerFired{timer.timer});
}

// The learner handles each request at once, and its reply is held back until it would be ready.
void Simulator::carry_out(NodeId id, const LearnerRequest& request) {
  std::unique_ptr<Learner>& learner = nodes_[id].learner;
  const auto ask = [&](const auto& asked) {
    if constexpr (std::is_void_v<decltype(learner->handle(asked))>) {
      learner->handle(asked);
    } else {
      reply(id, learner->handle(asked));
    }
  };
  try {
    if (learner) {
      std::visit(ask, request);
    }
  } catch (...) {
    learner.reset();
    reply(id, explain_failure(std::current_exception()));
  }
}

void Simulator::carry_out(NodeId id, const NodeReport& report) {
  if (const auto* outcome = std::get_if<NodeOutcome>(&report)) {
    if (outcome->model) {
      const Matrix& parameters = outcome->model->parameters;
      trace(
          std::as_bytes(std::span(parameters.data(), static_cast<std::size_t>(parameters.size()))));
    }
    crash(id);
  }
}

void Simulator::reply(NodeId id, Event answer) {
  Node& node = nodes_[id];
  node.busy_until = std::max(node.busy_until, now_);
  if (const auto* begun = std::get_if<Begun>(&answer)) {
    node.usual_turn_rows = begun->plan.turn_rows;
  } else if (const auto* taken = std::get_if<TurnTaken>(&answer)) {
    // A node with no rows keeps the others' pace: it must not take turns in no time.
    const double rows =
        taken->turn.rows > 0 ? static_cast<double>(taken->turn.rows) : node.usual_turn_rows;
    const auto slow = weather_.slowdown.find(id);
    node.busy_until += rows * job_.simulate.row_us * microsecond *
                       (slow == weather_.slowdown.end() ? 1 : slow->second) *
                       (1 + job_.simulate.jitter * (2 * random_.uniform() - 1));
  }
  if (node.busy_until == now_ && node.replies_due == 0) {
    at_once_.push_back(std::move(answer));
  } else {
    ++node.replies_due;
    agenda_.add(node.busy_until, id, {node.incarnation, true, std::move(answer)});
  }
}

bool Simulator::happens(double probability) {
  return probability > 0 && random_.uniform() < probability;
}

void Simulator::trace(std::span<const std::byte> bytes) {
  trace_hash_ = XXH3_64bits_withSeed(bytes.data(), bytes.size(), trace_hash_);
}

}  // namespace hearsay
