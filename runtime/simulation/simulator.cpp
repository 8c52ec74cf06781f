#include "runtime/simulation/simulator.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include <fmt/format.h>
#include <xxhash.h>

#include "algorithms/model/loss.h"
#include "hearsay/error.h"
#include "runtime/job/job_network.h"
#include "runtime/job/open_cluster.h"

namespace hearsay::internal {
namespace {

constexpr Time microsecond{1e-6};
// Frames for a paused node are dropped past this many events, as if its sockets were full.
constexpr std::size_t most_events_held = 4096;

}  // namespace

Simulator::Simulator(const JobConfig& job, std::shared_ptr<const Network> network,
                     const std::vector<Dataset>& shards, SimulatorHooks hooks)
    : job_(job),
      network_(std::move(network)),
      shards_(shards),
      hooks_(std::move(hooks)),
      hop_(job.simulate.link_us * microsecond),
      policy_(policy_of(job)),
      nodes_(shards.size()),
      restart_policy_(0, static_cast<NodeId>(shards.size()), *this),
      queue_(hop_) {
  policy_.timeout += 4 * hop_;
  policy_.reports_drops = hooks_.observe_frame != nullptr;
  if (hooks_.takes_snapshots) {
    const Time row = job.simulate.row_us * microsecond;
    constexpr double weights_as_costly_as_a_row = 100;
    policy_.snapshots = {snapshot_policy_of(job).nodes, hop_ + row,
                         row / weights_as_costly_as_a_row};
  }
  hooks_.resume_points.resize(nodes_.size());
  if (job.network.is_open) {
    start_open_cluster();
    return;
  }
  for (NodeId id = 0; id < nodes_.size(); ++id) {
    start(id, {std::move(hooks_.resume_points[id])});
  }
  for (const Edge link : network_->graph().edges()) {
    link_up({}, link);
  }
}

void Simulator::start_open_cluster() {
  const auto nodes = static_cast<NodeId>(nodes_.size());
  open_.emplace(
      nodes, [this](NodeId id, Event event) { tell_later(2 * hop_, id, std::move(event)); },
      hooks_.name_server);
  const auto joins_at = [this](NodeId id) {
    return first_time_of(FaultKind::join, job_.faults, id);
  };
  for (NodeId id = 0; id < nodes; ++id) {
    quorum_ += joins_at(id) || stops_for_good(job_.faults, id) ? 0U : 1U;
  }
  for (NodeId id = 0; id < nodes; ++id) {
    if (const auto seconds = joins_at(id)) {
      nodes_[id].checkpoint = std::move(hooks_.resume_points[id]);
      restart_policy_.on_fault(id, {true, 0, seconds});  // As if it were down until then.
    } else {
      start(id, {std::move(hooks_.resume_points[id])});
    }
  }
}

bool Simulator::step(Time limit) {
  Time latest = now_;
  const auto handle = [&](Time time, NodeId id, Pending pending) {
    now_ = time;
    latest = std::max(latest, time);
    play(id, std::move(pending));
  };
  const bool stepped = !restart_policy_.all_have_ended() && queue_.play(limit, handle);
  now_ = latest;
  return stepped;
}

void Simulator::play(NodeId id, Pending pending) {
  Node& node = nodes_[id];
  const bool happens = node.incarnation == pending.incarnation && is_still_true(id, pending);
  if (const auto* arrival = std::get_if<FrameArrived>(&pending.event);
      arrival != nullptr && hooks_.observe_frame) {
    hooks_.observe_frame(
        happens && node.life != Life::dead ? TraceEvent::Kind::delivered : TraceEvent::Kind::lost,
        {arrival->from, id}, arrival->frame);
  }
  if (!happens) {
    return;
  }
  if (pending.kind == Pending::Kind::fault_timer) {
    if (now_ == node.fault_timer_at) {
      restart_policy_.on_timer(id);
    }
  } else {
    node.replies_due -= pending.kind == Pending::Kind::reply ? 1 : 0;
    tell(id, std::move(pending.event));
  }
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
  handle_at_once(id);
}

void Simulator::handle_at_once(NodeId id) {
  Node& node = nodes_[id];
  for (std::size_t next = 0; next < at_once_.size() && node.life != Life::dead; ++next) {
    if (node.life == Life::running) {
      if (hooks_.observe_event) {
        hooks_.observe_event(id, at_once_[next]);
      }
      node.logic->handle(std::move(at_once_[next]), now_, effects_);
    } else if (node.held.size() < most_events_held ||
               !std::holds_alternative<FrameArrived>(at_once_[next])) {
      node.held.push_back(std::move(at_once_[next]));
    }
    for (Effect& effect : effects_) {
      hooks_.observe(id, effect);
      std::visit([&](auto& wanted) { carry_out(id, wanted); }, effect);
    }
    effects_.clear();
  }
  at_once_.clear();
}

void Simulator::interrupt() {
  for (NodeId id = 0; id < nodes_.size(); ++id) {
    tell(id, Interrupt{});
  }
  restart_policy_.interrupt();
}

void Simulator::crash(NodeId id) {
  kill(id);
  restart_policy_.on_end(id, false);
}

void Simulator::kill(NodeId id) {
  if (nodes_[id].life != Life::dead) {
    nodes_[id].life = Life::dead;
    nodes_[id].learner.reset();
    if (open_) {
      open_->stop(id);
    }
    for (const NodeId peer : peers_of(id)) {
      tell_later(hop_, peer, LinkDown{id});
    }
    std::erase_if(bridges_, [id](Edge bridge) { return bridge.from == id; });
  }
}

void Simulator::start_again(NodeId id, StartState origin) {
  kill(id);
  restart_policy_.on_start(id);
  nodes_[id] = {.incarnation = nodes_[id].incarnation + 1};
  start(id, std::move(origin));
  for (const NodeId peer : peers_of(id)) {
    link_up(hop_, {id, peer});
  }
}

void Simulator::start(NodeId id, StartState origin) {
  NodeSetup setup = setup_of(job_, network_, id);
  Schema own = describe(shards_[id], task_of(job_.model.loss));
  Node& node = nodes_[id];
  node.checkpoint = may_restart(job_.faults, id) ? origin.checkpoint : nullptr;
  node.life = Life::running;
  tell_later({}, id, Start{});
  if (open_) {
    start_member(std::move(setup), std::move(own), std::move(origin));
  } else {
    node.logic = std::make_unique<NodeLogic>(setup, policy_, std::move(own), std::move(origin));
    node.learner = hooks_.make_learner(setup, shards_[id]);
  }
}

void Simulator::start_member(NodeSetup setup, Schema own, StartState origin) {
  const NodeId id = setup.id;
  Node& node = nodes_[id];
  Gossip::Options options = gossip_options_of(job_, {"node", 1});
  options.own.address = open_->start(id, node.incarnation);
  options.own.incarnation = node.incarnation;
  options.quorum = std::max(quorum_, NodeId{1});
  options.seeds = {{"cluster", 7100}};
  setup.row_source = hooks_.row_source_of ? hooks_.row_source_of(id) : nullptr;
  node.learner = hooks_.make_open_learner(setup, shards_[id]);
  node.logic =
      make_open_node(std::move(setup), policy_, std::move(own), std::move(origin), options);
  if (const auto seconds = first_time_of(FaultKind::leave, job_.faults, id)) {
    tell_later(std::max(Time(*seconds) - now_, Time(0)), id, Leave{});
  }
}

void Simulator::restart(NodeId id, double seconds) {
  start_again(id, {nodes_[id].checkpoint, seconds});
}

void Simulator::resume(NodeId id) {
  nodes_[id].life = Life::running;
  // After an interrupt a pause ends as it begins, while the node is still handling its events.
  const bool is_mid_event = !at_once_.empty();
  std::ranges::move(nodes_[id].held, std::back_inserter(at_once_));
  nodes_[id].held.clear();
  if (!is_mid_event) {
    handle_at_once(id);
  }
}

void Simulator::set_timer(NodeId id, Time delay) {
  Node& node = nodes_[id];
  node.fault_timer_at = now_ + delay;
  queue_.add(node.fault_timer_at, id, {node.incarnation, 0, Pending::Kind::fault_timer});
}

void Simulator::report_lost(NodeId id, std::string cause) {
  if (!nodes_[id].logic) {
    cause = "the job ended before the time at which it was to join";
  }
  hooks_.observe(id, NodeReport(NodeOutcome{StopReason::failed, std::move(cause)}));
}

std::vector<NodeId> Simulator::peers_of(NodeId id) const {
  if (open_) {
    return {};  // It makes its own connections.
  }
  std::vector<NodeId> peers = network_->graph().neighbours(id);
  for (const Edge bridge : bridges_) {
    if (bridge.from == id || bridge.to == id) {
      peers.push_back(bridge.from + bridge.to - id);
    }
  }
  return peers;
}

void Simulator::link_up(Time delay, Edge link) {
  tell_later(delay, link.from, LinkUp{link.to});
  tell_later(delay, link.to, LinkUp{link.from});
}

/// The other end may have died or restarted since this event was queued.
bool Simulator::is_still_true(NodeId id, Pending& pending) const {
  if (const auto* down = std::get_if<LinkDown>(&pending.event); down != nullptr && open_) {
    return !open_->are_connected(id, down->peer);
  }
  if (auto* up = std::get_if<LinkUp>(&pending.event)) {
    up->incarnation = nodes_[up->peer].incarnation;
    return open_ ? open_->are_connected(id, up->peer) : nodes_[up->peer].life != Life::dead;
  }
  if (const auto* arrival = std::get_if<FrameArrived>(&pending.event)) {
    const Node& sender = nodes_[arrival->from];
    return sender.incarnation == pending.senders_incarnation &&
           (pending.kind != Pending::Kind::delayed_frame || sender.life != Life::dead);
  }
  return true;
}

void Simulator::tell_later(Time delay, NodeId id, Event event) {
  queue_.add(now_ + delay, id, {nodes_[id].incarnation, 0, Pending::Kind::event, std::move(event)});
}

void Simulator::carry_out(NodeId id, Transmit& transmit) {
  if (open_ && !open_->are_connected(id, transmit.to)) {
    return;
  }
  net::Frame& frame = transmit.frame;
  if (!frame.body) {
    frame.body = std::make_shared<net::Bytes>();
  }
  if (transmit.delay == Injector::never) {
    hooks_.observe_frame(TraceEvent::Kind::dropped, {id, transmit.to}, frame);
    return;
  }
  trace(frame.head);
  trace(*frame.body);
  queue_.add(now_ + hop_ + transmit.delay, transmit.to,
             {static_cast<std::uint32_t>(transmit.incarnation), nodes_[id].incarnation,
              transmit.delay > Time(0) ? Pending::Kind::delayed_frame : Pending::Kind::event,
              FrameArrived{id, std::move(frame)}});
}

void Simulator::carry_out(NodeId id, const Connect& connect) {
  if (open_) {
    open_->carry_out(id, connect);
    return;
  }
  bridges_.push_back({id, connect.peer});
  link_up(2 * hop_, bridges_.back());
}

/// The connection ends and is made again.
void Simulator::carry_out(NodeId id, const Disconnect& disconnect) {
  if (open_) {
    open_->carry_out(id, disconnect);
    return;
  }
  tell_later(hop_, id, LinkDown{disconnect.peer});
  tell_later(hop_, disconnect.peer, LinkDown{id});
  link_up(2 * hop_ + NodeLogic::ack_interval, {id, disconnect.peer});
}

void Simulator::carry_out(NodeId id, const SetTimer& timer) {
  tell_later(timer.delay, id, TimerFired{timer.timer, timer.owner});
}

void Simulator::carry_out(NodeId id, const Store& store) {
  nodes_[id].checkpoint = may_restart(job_.faults, id) ? store.checkpoint : nullptr;
  Stored stored;
  try {
    hooks_.write_checkpoint(id, *store.checkpoint);
  } catch (const std::exception& error) {
    stored.error = error.what();
  }
  at_once_.emplace_back(std::move(stored));
}

// The learner handles each request at once, and its reply is held back until it would be ready.
void Simulator::carry_out(NodeId id, const LearnerRequest& request) {
  std::unique_ptr<Learner>& learner = nodes_[id].learner;
  const auto* finish = std::get_if<FinishRequest>(&request);
  if (const auto* turn = finish != nullptr ? std::get_if<TakeTurn>(&finish->step)
                                           : std::get_if<TakeTurn>(&request)) {
    nodes_[id].slowdown = turn->slowdown;
  }
  if (const auto* message = finish != nullptr ? std::get_if<Deliver>(&finish->step)
                                              : std::get_if<Deliver>(&request)) {
    spend_on_message(id, message->body->size());
  }
  try {
    if (learner) {
      std::visit([&](const auto& asked) { reply(id, learner->handle(asked)); }, request);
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
    auto kept = hooks_.keeps_learners && outcome->model ? std::move(nodes_[id].learner) : nullptr;
    kill(id);
    nodes_[id].learner = std::move(kept);
    restart_policy_.on_end(id, outcome->model && !outcome->has_left);
  } else if (const auto* fault = std::get_if<InjectedFault>(&report)) {
    restart_policy_.on_fault(id, *fault);
  }
}

void Simulator::reply(NodeId id, Event answer) {
  Node& node = nodes_[id];
  node.busy_until = std::max(node.busy_until, now_);
  if (const auto* begun = std::get_if<Begun>(&answer)) {
    node.usual_turn_rows = begun->hints.turn_rows;
  } else if (const auto* taken = std::get_if<TurnTaken>(&answer)) {
    // A node with no rows takes as long as the others. Instant turns would stop the clock.
    spend_turn(id,
               taken->turn.rows > 0 ? static_cast<double>(taken->turn.rows) : node.usual_turn_rows);
  } else if (const auto* finish = std::get_if<FinishReply>(&answer);
             finish != nullptr && finish->turn) {
    spend_turn(id, static_cast<double>(finish->turn->rows));
  }
  if (node.busy_until == now_ && node.replies_due == 0) {
    at_once_.push_back(std::move(answer));
  } else {
    ++node.replies_due;
    queue_.add(node.busy_until, id, {node.incarnation, 0, Pending::Kind::reply, std::move(answer)});
  }
}

void Simulator::spend_turn(NodeId id, double rows) {
  Node& node = nodes_[id];
  // A hash and not one random stream, so that unrelated events do not change the draws.
  const double luck = to_unit_interval(shared_bits(~job_.seed, ++node.turns, id));
  node.busy_until += rows * job_.simulate.row_us * microsecond * node.slowdown *
                     (1 + job_.simulate.jitter * (2 * luck - 1));
}

void Simulator::spend_on_message(NodeId id, std::size_t bytes) {
  Node& node = nodes_[id];
  const double cost_us =
      job_.simulate.message_us + static_cast<double>(bytes) * job_.simulate.byte_ns / 1000;
  node.busy_until = std::max(node.busy_until, now_) + cost_us * microsecond;
}

void Simulator::trace(std::span<const std::byte> bytes) {
  trace_hash_ = XXH3_64bits_withSeed(bytes.data(), bytes.size(), trace_hash_);
}

JobData load_for_simulator(JobConfig& job) {
  constexpr std::size_t max_weights = std::size_t{1} << 28U;
  if (changes_membership(job.faults)) {
    open_cluster(job);
  }
  JobData data = load_job_data(job);
  const Graph& graph = data.network->graph();
  const std::size_t weights =
      static_cast<std::size_t>(outputs_for(data.classes.size())) * data.width;
  if ((graph.size() + graph.edges().size()) * weights > max_weights) {
    throw InputError(fmt::format(
        "too large to simulate: {} nodes and {} edges, each with {} weights, are past the limit of "
        "{} weights in all",
        graph.size(), graph.edges().size(), weights, max_weights));
  }
  return data;
}

}  // namespace hearsay::internal
