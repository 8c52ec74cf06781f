#pragma once

#include <optional>

#include "actors/protocol/links.h"

namespace hearsay {

/// How a node and its neighbours let go of each other.
///
/// A node that is *done* has finished its own rounds. It says so, and stays until its neighbours
/// are done too, since they may need its letters sent again. A node that *stops* ends the whole
/// job: it tells its neighbours, and they tell theirs.
class Parting {
 public:
  static constexpr int most_silent_probes = 40;

  /// `links` must outlive this object.
  explicit Parting(Links& links) : links_(links) {}

  void say_done();

  /// Only the first reason is passed on.
  void stop(StopReason reason);
  [[nodiscard]] const std::optional<StopReason>& stop_reason() const { return stop_reason_; }

  /// Takes a letter that says either. Throws net::WireError.
  void hear(Link& link, const Letter& letter);

  void on_restart(Link& link);

  /// Whether no neighbour needs this node any more.
  bool may_leave();

  /// Call at intervals while the node is held up. Returns a neighbour that has not parted and has
  /// been silent through many calls, if there is one.
  std::optional<NodeId> probe_neighbours();

  /// Call when the node has got further.
  void forget_silence();

 private:
  [[nodiscard]] bool has_parted(const Link& link) const;
  void say_stop(Link& link);

  Links& links_;
  std::optional<StopReason> stop_reason_;
  std::size_t parted_ = 0;  ///< The links before this one have.
};

}  // namespace hearsay
