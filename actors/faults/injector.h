#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <span>

#include "actors/protocol/fault.h"
#include "actors/protocol/reports.h"

namespace hearsay::internal {

/// Applies a fault plan to one node. A host only has to delay a frame, stretch a turn, or pause or
/// kill the node when told to, so a plan has the same meaning on every backend.
///
/// Times are seconds on the job's clock.
class Injector {
 public:
  /// A link whose queue is this long drops frames, like a router with a full buffer.
  static constexpr double max_queue_seconds = 60;
  static constexpr double max_ack_queue_seconds = 0.1;

  /// With `reports_drops`, the delay of a frame that is dropped.
  static constexpr Time never = Time::max();

  /// `plan` may be null. Pauses and crashes that ended by `started_at` are skipped, because they
  /// applied to an earlier incarnation.
  Injector(std::shared_ptr<const FaultPlan> plan, NodeId id, std::uint64_t seed, double started_at,
           bool reports_drops = false);

  /// The delay of each copy of a frame. There are no copies if it is dropped, and two if it is
  /// duplicated. The result is valid until the next call.
  std::span<const Time> delays_for(NodeId to, FrameKind kind, std::size_t bytes, double seconds);

  [[nodiscard]] double slowdown(double seconds) const;

  /// When the next pause or crash is due. That may be in the past.
  [[nodiscard]] std::optional<double> next_node_fault_at() const;

  /// Returns each pause or crash once, when it is due.
  std::optional<InjectedFault> take_node_fault(double seconds);

 private:
  [[nodiscard]] std::span<const Fault> faults() const;
  [[nodiscard]] bool hits_link(const Fault& fault, NodeId to) const;
  std::optional<double> wait_in_queue(NodeId to, FrameKind kind, double sending, double seconds);
  double delay_to(NodeId to, double seconds);
  double draw();

  std::shared_ptr<const FaultPlan> plan_;
  NodeId id_;
  std::uint64_t seed_;
  std::uint64_t draws_;
  std::vector<const Fault*> node_faults_;  ///< Pending pauses and crashes, the earliest last.
  std::map<NodeId, double> busy_until_;
  std::array<Time, 2> delays_{};
  std::span<const Time> dropped_;
};

}  // namespace hearsay::internal
