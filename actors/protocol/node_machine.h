#pragma once

#include <vector>

#include "actors/protocol/events.h"
#include "actors/protocol/node_state.h"

namespace hearsay::internal {

/// What a host runs as a node. Events go in and effects come out. It does no I/O and reads no
/// clock.
class NodeMachine {
 public:
  NodeMachine() = default;
  NodeMachine(const NodeMachine&) = delete;
  NodeMachine& operator=(const NodeMachine&) = delete;
  virtual ~NodeMachine() = default;

  /// Appends what the host must do to `effects`. The first event must be Start.
  virtual void handle(Event event, Time now, std::vector<Effect>& effects) = 0;

  [[nodiscard]] virtual NodeState state() const = 0;

  /// The number of messages that are unacknowledged, unread, or waiting in a backlog.
  [[nodiscard]] virtual std::size_t messages_held() const = 0;
};

}  // namespace hearsay::internal
