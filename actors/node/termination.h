#pragma once

#include <optional>

#include "actors/links/links.h"

namespace hearsay::internal {

/// The message that ends a job which has a finish.
struct Concluded {
  StopReason reason = StopReason::budget_spent;
  Conclusion conclusion;

  void serialize(auto& archive) { archive(reason, conclusion); }
};

/// Spreads the news of a job's end, and decides when a node may leave.
///
/// A node is *done* when its own method has ended. A node that *stops* ends training for the whole
/// job, and the *conclusion* ends the finish. A node tells its neighbours each piece of news, and
/// stays until they have sent their last word, since they may need it to resend messages. The last
/// word is the conclusion, unless the job has no finish or has stalled or diverged.
class Termination {
 public:
  /// `links` must outlive this object.
  Termination(Links& links, bool has_finish) : links_(links), has_finish_(has_finish) {}

  void announce_done();

  /// Stops the job. A later call counts only if the finish is still to come and the reason is
  /// worse.
  void stop(StopReason reason);
  [[nodiscard]] const std::optional<StopReason>& stop_reason() const { return stop_reason_; }

  /// Whether the job goes on to its finish, given how it has stopped.
  [[nodiscard]] bool awaits_conclusion() const {
    return !is_last_word(stop_reason_) && !concluded_;
  }

  /// `message` is an encoded Concluded with this reason.
  void conclude(StopReason reason, net::SharedBytes message);

  /// Handles a `done` or `stop` message. Throws net::WireError.
  void receive(Link& link, const ReliableMessage& message);
  void note_last_word(Link& link);

  /// Sends the latest news, if the neighbour can be reached and lacks it.
  void inform(Link& link);
  void on_restart() { released_ = 0; }

  /// Clears Link::is_awaited.
  void stop_awaiting_lost_peers();

  /// Whether no neighbour needs this node any more.
  bool may_leave();

  [[nodiscard]] bool any_peer_is_done() const { return any_peer_is_done_; }

 private:
  [[nodiscard]] bool is_last_word(std::optional<StopReason> reason) const {
    return !has_finish_ || reason >= StopReason::stalled;
  }
  [[nodiscard]] bool is_released(const Link& link) const;
  void announce(ReliableMessage news);

  Links& links_;
  bool has_finish_;
  std::optional<StopReason> stop_reason_;
  bool concluded_ = false;
  bool any_peer_is_done_ = false;
  ReliableMessage news_;  ///< Each piece of news implies the earlier ones.
  int news_count_ = 0;
  std::size_t released_ = 0;  ///< is_released() has held for every link before this index.
};

}  // namespace hearsay::internal
