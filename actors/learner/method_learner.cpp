#include "actors/learner/method_learner.h"

#include <fmt/format.h>

#include "actors/learner/reaction.h"
#include "algorithms/async/turn_plan.h"

namespace hearsay::internal {
namespace {

SchedulingHints scheduling_of(const detail::Handlers& method, const NodeSetup& setup,
                              const Schema& schema) {
  const methods::Hints hints = method.hints();
  const auto is_positive = [](double number) { return number > 0 && std::isfinite(number); };
  if (!is_positive(hints.default_epochs.value_or(1)) || !is_positive(hints.clock_hz.value_or(1)) ||
      !(hints.turn_rows >= 0)) {
    throw std::invalid_argument("the algorithm's hints() has a number that is not above 0");
  }
  // Only the built-in methods are known to bound their messages, and to keep their state's shape.
  const bool is_users = setup.algorithm.custom != nullptr;
  const bool needs_default = !hints.in_rounds && !hints.default_epochs;
  return {.in_rounds = hints.in_rounds,
          .default_epochs = needs_default ? plan_turns(setup, schema).default_epochs
                                          : hints.default_epochs.value_or(0),
          .turn_rows = hints.turn_rows,
          .misses_rows = hints.misses_rows,
          .clock_hz = hints.clock_hz,
          .needs_master = hints.needs_master,
          .regroups = method.abilities().regroups,
          .sends_freely = is_users,
          .waits = method.abilities().waits,
          .has_fixed_state = !is_users};
}

}  // namespace

MethodLearner::MethodLearner(const hearsay::Algorithm& algorithm, NodeSetup setup, Dataset shard)
    : FinishingLearner(std::move(setup), std::move(shard),
                       algorithm.description.traits.passes_one_model),
      algorithm_(algorithm) {}

Reaction MethodLearner::call(double seconds, std::optional<NodeId> sender, auto handler) {
  node_->set_time(seconds);
  Reaction reaction = collect_mail(sender, handler);
  node_->check_addresses(reaction.outgoing);
  const methods::MethodState state = handlers_->state();
  reaction.state = {state.activity, state.fraction_done, std::nullopt, node_->first_timer_at(),
                    state.awaited};
  return reaction;
}

Begun MethodLearner::begin_method(const NodeSetup& setup, const Shard& shard, const Schema& schema,
                                  const Begin& begin) {
  node_.emplace(setup, shard, schema, algorithm_.description.traits);
  node_->set_time(begin.seconds);
  handlers_ = algorithm_.make(*node_);
  hints_ = scheduling_of(*handlers_, setup, schema);
  Reaction reaction = call(begin.seconds, std::nullopt, [&](detail::Mail& mail) {
    if (begin.state) {
      load(*begin.state);
    }
    if (begin.rejoins) {
      handlers_->rejoin();
    }
    if (begin.state && !hints_.regroups) {
      handlers_->on_resume(mail);
    }
  });
  const bool has_state = begin.state && !(begin.state->bytes.empty() && begin.state->lists.empty());
  return {hints_,
          reaction.state,
          {},
          std::move(reaction.outgoing),
          has_state && !handlers_->abilities().handles_resume};
}

void MethodLearner::load(const State& state) {
  try {
    if (state.lists.empty()) {
      handlers_->load(state.bytes, hints_.has_fixed_state);
    } else {
      handlers_->load_format_1(state.lists);
    }
  } catch (const net::WireError&) {
    throw hints_.has_fixed_state
        ? state_of_another_shape()
        : std::invalid_argument(
              "the saved state does not have the fields that this algorithm's serialize() lists");
  }
}

TurnTaken MethodLearner::handle(const TakeTurn& request) {
  note_training();
  bool has_worked = false;
  Reaction reaction = call(request.seconds, std::nullopt, [&](detail::Mail& mail) {
    handlers_->miss_rows(request.missed_rows);
    for (const int timer : node_->due_timers()) {
      // The handler of an earlier timer may have cancelled this one, or set it again.
      if (node_->take_timer(timer)) {
        has_worked = true;
        handlers_->on_timer(timer, mail);
      }
    }
    // A message handled since the turn was requested may have left the method with no work.
    if (handlers_->state().activity == Activity::ready) {
      has_worked = true;
      handlers_->take_turn(mail);
    }
  });
  Turn turn = node_->take_work();
  turn.steps = has_worked ? 1 : 0;
  if (hints_.sends_freely && !hints_.in_rounds) {
    turn.rows = std::max(turn.rows, turn.steps);  // So that an epoch budget always runs out.
  }
  return {turn, std::move(reaction)};
}

Delivered MethodLearner::handle(const Deliver& deliver) {
  note_training();
  node_->note_sender(deliver.from);
  return {deliver.from, call(deliver.seconds, deliver.from, [&](detail::Mail& mail) {
            handlers_->on(deliver.from, *deliver.body, mail);
          })};
}

Regrouped MethodLearner::handle(const Regroup& regroup) {
  note_training();
  return {call(regroup.seconds, std::nullopt, [&](detail::Mail& mail) {
    load(*regroup.state);
    node_->join(*regroup.group);
    handlers_->regroup(mail);
  })};
}

PeerNoted MethodLearner::handle(const PeerChanged& change) {
  node_->note_peer(change.peer, change.news);
  return {change, call(change.seconds, std::nullopt, [&](detail::Mail& mail) {
            handlers_->on_peer(change.peer, change.news, mail);
          })};
}

AlgorithmStats MethodLearner::stats() const {
  constexpr std::size_t max_metrics = 64;
  AlgorithmStats stats = handlers_->stats();
  std::erase_if(stats.metrics, [](const auto& metric) { return !std::isfinite(metric.second); });
  if (stats.metrics.size() > max_metrics) {
    throw std::length_error(
        fmt::format("the algorithm is past the limit of {} metrics", max_metrics));
  }
  return stats;
}

}  // namespace hearsay::internal
