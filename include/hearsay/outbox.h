#pragma once

#include <span>
#include <vector>

#include "hearsay/basics.h"
#include "hearsay/detail/archive.h"

namespace hearsay {

namespace detail {

/// An encoded message, and the node that it is for.
struct Outgoing {
  NodeId to = 0;
  SharedBytes body;
};

using Mail = std::vector<Outgoing>;

}  // namespace detail

/// Sends an algorithm's messages. Each message is delivered exactly once and in order, unless the
/// sender or the receiver restarts first, the nodes regroup, or the job stops.
template <class Message>
class Outbox {
 public:
  explicit Outbox(detail::Mail& mail) : mail_(mail) {}

  /// `to` must be a neighbour, or a node from which this one has received a message.
  void send(NodeId to, const Message& message) { send_to_all({&to, 1}, message); }

  /// Encodes the message only once.
  void send_to_all(std::span<const NodeId> nodes, const Message& message) {
    if (!nodes.empty()) {
      const auto body = std::make_shared<const detail::Bytes>(detail::to_bytes(message));
      for (const NodeId to : nodes) {
        mail_.push_back({to, body});
      }
    }
  }

 private:
  detail::Mail& mail_;
};

}  // namespace hearsay
