#pragma once

#include <optional>

#include "actors/links/links.h"

namespace hearsay::internal {

/// How a node and its neighbours let go of each other.
///
/// A node that is *done* has finished its own rounds. It says so, and stays until its neighbours
/// are done too, since they may need its letters sent again. A node that *stops* ends the whole
/// job: it tells its neighbours, and they tell theirs.
class Termination {
 public:
  /// `links` must outlive this object.
  explicit Termination(Links& links) : links_(links) {}

  void announce_done();

  /// Only the first reason is passed on.
  void stop(StopReason reason);
  [[nodiscard]] const std::optional<StopReason>& stop_reason() const { return stop_reason_; }

  /// Takes a letter that says either. Throws net::WireError.
  void receive(Link& link, const ReliableMessage& message);

  void on_restart(Link& link);

  /// Whether no neighbour needs this node any more.
  bool may_leave();

  [[nodiscard]] bool any_peer_has_ended() const { return any_peer_has_ended_; }

 private:
  [[nodiscard]] bool is_released(const Link& link) const;
  void send(Link& link, ReliableMessage message);
  void send_stop(Link& link);

  Links& links_;
  std::optional<StopReason> stop_reason_;
  bool any_peer_has_ended_ = false;
  std::size_t released_ = 0;  ///< The links before this one have.
};

}  // namespace hearsay::internal
