#pragma once

#include <concepts>
#include <cstdint>
#include <stdexcept>
#include <utility>
#include <vector>

#include "algorithms/model/matrix.h"
#include "algorithms/node_setup.h"
#include "data/dataset.h"
#include "data/schema.h"

namespace hearsay {

/// Collects what a handler sends. Each message reaches its neighbour once and in order.
template <class Message>
struct Outbox {
  std::vector<std::pair<NodeId, Message>> messages;

  void send(NodeId to, Message message) { messages.emplace_back(to, std::move(message)); }
};

/// What one turn of computing got done.
struct Turn {
  std::uint64_t rows = 0;
  std::uint64_t steps = 0;
  double loss_sum = 0;  ///< Over those rows, each scored before it was learned from.
};

/// Thrown by an algorithm whose numbers are no longer finite. It ends the job.
class Divergence : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown by a handler that refuses a message, before it changes any state.
class BadMessage : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An algorithm is a set of handlers that do no I/O and read no clock. `Message` is a std::variant
/// of the types it sends, and it has `on(NodeId from, T message, Outbox<Message>&)` for each.
template <class T>
concept Algorithm = std::constructible_from<T, const NodeSetup&, Dataset, const Schema&> &&
    requires(T algorithm, Outbox<typename T::Message> outbox, NodeId peer) {
  /// Computes for a short while. Messages are handled between turns.
  { algorithm.take_turn(outbox) } -> std::same_as<Turn>;
  /// The peer has lost its state, and with it every message in flight.
  algorithm.on_restart(peer);
  /// The budget when the job gives none. The same on every node.
  { algorithm.default_epochs() } -> std::same_as<double>;
  /// This node's model so far, over the schema's features.
  { algorithm.answer() } -> std::same_as<Matrix>;
};

}  // namespace hearsay
