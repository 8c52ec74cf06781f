#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "algorithms/model/errors.h"
#include "algorithms/model/matrix.h"
#include "algorithms/node_setup.h"
#include "algorithms/partners.h"
#include "algorithms/state.h"
#include "data/dataset.h"
#include "data/schema.h"
#include "hearsay/methods/status.h"
#include "hearsay/outbox.h"

namespace hearsay::internal {

using detail::Outgoing;
using methods::Activity;
using methods::Predicted;
using methods::Traits;
using methods::Tuning;
using AlgorithmStats = methods::MethodStats;

/// What one turn of computing got done.
struct Turn {
  std::uint64_t rows = 0;
  std::uint64_t steps = 0;
  double loss_sum = 0;  ///< Over those rows, each scored before it was learned from.
};

struct AlgorithmState {
  Activity activity = Activity::ready;
  double fraction_done = 0;  ///< Of its rounds, if it counts them.
  /// For an online method: the seconds after which it needs a turn, even if no rows arrive.
  std::optional<double> wake_after;
  std::optional<double> timer_at{};  ///< When its first timer is due, on the job's clock.
  std::optional<NodeId> awaited{};
};

/// How a node is to schedule its algorithm's turns. See also methods::Hints.
struct SchedulingHints {
  /// It counts its own rounds and waits for its neighbours. Otherwise it is always ready, and is
  /// stopped when the network has spent the budget.
  bool in_rounds = false;
  double default_epochs = 0;  ///< The budget, if it does not count rounds and the job gives none.
  double turn_rows = 1;       ///< The rows that must arrive at a node for each turn.
  bool misses_rows = false;   ///< Rows that arrive between turns go to miss_rows(), not to a queue.
  std::optional<double> clock_hz;  ///< Turns wait for the ticks of a Poisson clock.
  bool needs_master = false;       ///< Its rounds cannot go on without node 0.
  bool regroups = false;           ///< It has regroup().
  bool is_online = false;          ///< It gets a turn whenever rows come, even if it is waiting.
  bool sends_freely = false;  ///< It does not bound its own messages, so turns wait for slow links.
  int turns_between_messages = 1;  ///< How long a healthy neighbour may be silent.
  bool waits = false;              ///< It may wait for messages, so the job can stall.
  bool has_fixed_state = true;     ///< Every node's state has the same size.
};

/// Timers and the job's clock are compared with this much slack, for rounding.
inline constexpr double timer_slack = 1e-6;

/// A method that reads the shard itself, and is never waiting for a neighbour: the default,
/// `newton` and a replica's. Its handlers are those of make_algorithm(), and do no I/O. The setup
/// and the schema passed to its constructor outlive it.
///
/// It may also have `on_peer(NodeId, PeerNews)`, `rejoin()`, `start_from(model)`,
/// `precise_answer()`, and `set_time(seconds)`, which is called before each turn.
template <class T>
concept NodeAlgorithm = std::constructible_from<T, const NodeSetup&, Shard, const Schema&> &&
    requires(T algorithm, Outbox<typename T::Message> outbox, NodeSetup setup, double shard_rows,
             State state) {
  { T::traits } -> std::convertible_to<Traits>;
  /// Throws InputError for a job that it cannot run, given the mean number of rows on a node.
  T::check(setup, shard_rows);
  { algorithm.hints() } -> std::same_as<SchedulingHints>;
  { algorithm.state() } -> std::same_as<AlgorithmState>;
  /// Computes for a short while. Called only when it is ready; messages are handled between turns.
  { algorithm.take_turn(outbox) } -> std::same_as<Turn>;
  /// This node's model so far, over the schema's features.
  { algorithm.answer() } -> std::convertible_to<std::optional<Matrix>>;
  { algorithm.stats() } -> std::same_as<AlgorithmStats>;
  { algorithm.save() } -> std::same_as<State>;
  algorithm.load(state);
};

}  // namespace hearsay::internal
