#pragma once

#include <map>
#include <optional>
#include <string>

#include "actors/links/links.h"
#include "actors/protocol/node_policy.h"

namespace hearsay::internal {

/// Finds out, with no coordinator, that every node is waiting and no message is in flight. It is
/// the termination detection of Szymanski, Shi and Prywes.
///
/// A few times in each timeout, a node sets its count: to 0 if it has been active since, and
/// otherwise to one more than the lowest of its own and its neighbours'. So while any node is
/// active, no count exceeds the distance to it. Counts travel in the reliable channel, behind the
/// algorithm's messages, and a job that never waits for long sends none.
class StallDetector {
 public:
  /// All of these must outlive this object.
  StallDetector(const NodeSetup& setup, const NodePolicy& policy, const JobClock& clock,
                Links& links)
      : setup_(setup), policy_(policy), clock_(clock), links_(links) {}

  void note_activity() { was_active_ = true; }

  /// Call for an algorithm's message from this peer.
  void note_activity_of(NodeId peer);
  void note_restart(NodeId peer);
  void note_done(NodeId peer);

  /// Throws net::WireError.
  void receive(NodeId peer, const ReliableMessage& message);

  void heartbeat_tick(const AlgorithmState& algorithm);

  /// Says who waits for whom, once the job has stalled.
  [[nodiscard]] const std::optional<std::string>& why_stalled() const { return cause_; }

 private:
  struct Wait {
    std::uint32_t hops = 0;  ///< From the node that waits. The nearest report is the freshest.
    std::optional<NodeId> awaited;
    bool is_out_of_reach = false;

    void serialize(auto& archive) { archive(hops, awaited, is_out_of_reach); }
  };

  struct Report {
    std::uint32_t count = 0;
    std::map<NodeId, Wait> waits;  ///< Of the few nodes with the lowest ids.

    void serialize(auto& archive) { archive(count, waits); }
  };

  struct Peer {
    Report report;
    std::uint32_t count_sent = 0;
    bool is_done = false;
  };

  [[nodiscard]] bool awaits_latecomer() const;
  [[nodiscard]] Report next_report(const AlgorithmState& algorithm) const;
  void send_report();
  [[nodiscard]] bool has_stalled() const;
  [[nodiscard]] std::string describe_waits() const;

  const NodeSetup& setup_;
  const NodePolicy& policy_;
  const JobClock& clock_;
  Links& links_;
  std::uint64_t ticks_ = 0;
  bool was_active_ = true;
  Report own_;
  std::map<NodeId, Peer> peers_;  ///< Only those that have sent or been sent anything.
  std::optional<std::string> cause_;
};

}  // namespace hearsay::internal
