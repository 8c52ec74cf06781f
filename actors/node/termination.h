#pragma once

#include <optional>

#include "actors/links/links.h"

namespace hearsay::internal {

/// Decides when a node may leave the job.
///
/// A node that is *done* has finished its own rounds. It tells its neighbours, and stays until they
/// are done too, since they may need it to resend messages. A node that *stops* ends the whole job:
/// it tells its neighbours, and they tell theirs.
class Termination {
 public:
  /// `links` must outlive this object.
  explicit Termination(Links& links) : links_(links) {}

  void announce_done();

  /// Stops the job. Only the first call has any effect.
  void stop(StopReason reason);
  [[nodiscard]] const std::optional<StopReason>& stop_reason() const { return stop_reason_; }

  /// Handles a `done` or `stop` message. Throws net::WireError.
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
  std::size_t released_ = 0;  ///< is_released() has held for every link before this index.
};

}  // namespace hearsay::internal
