#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "algorithms/algorithm_stats.h"
#include "algorithms/graph/group.h"
#include "algorithms/model/errors.h"
#include "algorithms/model/matrix.h"
#include "algorithms/node_setup.h"
#include "algorithms/partners.h"
#include "algorithms/state.h"
#include "data/dataset.h"
#include "data/schema.h"

namespace hearsay::internal {

/// Collects what a handler sends. Each message reaches its neighbour once and in order.
template <class Message>
struct Outbox {
  struct Address {
    NodeId to;
    std::size_t message;
  };
  std::vector<Message> messages;
  std::vector<Address> addresses;

  void send(NodeId to, Message message) {
    messages.push_back(std::move(message));
    also_send(to);
  }

  /// Sends the last message to one more neighbour, at no cost in copying or encoding.
  void also_send(NodeId to) { addresses.push_back({to, messages.size() - 1}); }

  void send_to_all(const std::vector<NodeId>& nodes, Message message) {
    if (!nodes.empty()) {
      messages.push_back(std::move(message));
    }
    for (const NodeId node : nodes) {
      also_send(node);
    }
  }
};

/// What one turn of computing got done.
struct Turn {
  std::uint64_t rows = 0;
  std::uint64_t steps = 0;
  double loss_sum = 0;  ///< Over those rows, each scored before it was learned from.
};

/// What an algorithm needs next.
enum class Activity : std::uint8_t {
  ready,     ///< It can take a turn.
  waiting,   ///< It is waiting for a message.
  done,      ///< It has finished, though its neighbours may not have.
  job_done,  ///< The whole job has finished, so every node must stop.
};

struct AlgorithmState {
  Activity activity = Activity::ready;
  double fraction_done = 0;  ///< Of its rounds, if it counts them.
  /// For an online method: the seconds after which it needs a turn, even if no rows arrive.
  std::optional<double> wake_after;
};

/// How a node is to schedule its algorithm's turns.
struct SchedulingHints {
  /// It counts its own rounds and waits for its neighbours. Otherwise it is always ready, and is
  /// stopped when the network has spent the budget.
  bool in_rounds = false;
  double default_epochs = 0;  ///< The budget, if it does not count rounds and the job gives none.
  double turn_rows = 1;       ///< The rows that must arrive at a node for each turn.
  bool misses_rows = false;   ///< Rows that arrive between turns go to miss_rows(), not to a queue.
  std::optional<double> clock_hz;  ///< Turns wait for the ticks of a Poisson clock.
  bool needs_master = false;       ///< Its rounds cannot go on without node 0.
  bool regroups = false;           ///< It has regroup(). Set by its learner.
  bool is_online = false;          ///< It gets a turn whenever rows come, even if it is waiting.
  bool sends_freely = false;  ///< It does not bound its own messages, so turns wait for slow links.
  int turns_between_messages = 1;  ///< How long a healthy neighbour may be silent.
};

/// What must be known of an algorithm before any node starts.
struct Traits {
  std::string_view keys;  ///< Space-separated job keys that it reads, beyond the common ones.
  bool talks_to_master = false;   ///< Every node is linked to node 0 alone, whatever the topology.
  bool gathers_rows = false;      ///< Node 0 holds all the rows.
  bool passes_one_model = false;  ///< One model moves between nodes; only the latest copy counts.
};

/// An algorithm is a set of handlers that do no I/O and read no clock. `Message` is a std::variant
/// of the types it sends, and it has `on(NodeId from, T message, Outbox<Message>&)` for each.
/// The setup and the schema passed to its constructor outlive it.
///
/// It may also have:
///
/// - `regroup(Group)`, if its rounds wait for neighbours. When the nodes that can reach each other
///   change, every one of them loads the same state and is then given its new group. It must go on
///   from that state, and expect no message that was sent before.
/// - `on_peer(NodeId, PeerNews)`, if it never waits for its neighbours.
/// - `rejoin()`, called before any other handler if the others have been learning without this
/// node.
/// - `set_time(seconds)`, called before each turn with the job's clock.
/// - `miss_rows(count)`: see SchedulingHints::misses_rows.
template <class T>
concept NodeAlgorithm = std::constructible_from<T, const NodeSetup&, Shard, const Schema&> &&
    requires(T algorithm, Outbox<typename T::Message> outbox, NodeSetup setup, double shard_rows,
             StateKeeper keep) {
  { T::traits } -> std::convertible_to<Traits>;
  /// Throws InputError for a job that it cannot run, given the mean number of rows on a node.
  T::check(setup, shard_rows);
  { algorithm.hints() } -> std::same_as<SchedulingHints>;
  { algorithm.state() } -> std::same_as<AlgorithmState>;
  /// Computes for a short while. Called only when it is ready; messages are handled between turns.
  { algorithm.take_turn(outbox) } -> std::same_as<Turn>;
  /// This node's model so far, over the schema's features. A master's workers have none.
  { algorithm.answer() } -> std::convertible_to<std::optional<Matrix>>;
  { algorithm.stats() } -> std::same_as<AlgorithmStats>;
  /// Calls `keep` with the fields that hold what it has learned.
  algorithm.persist(keep);
};

}  // namespace hearsay::internal
