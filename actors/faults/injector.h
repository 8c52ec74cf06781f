#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <span>

#include "actors/protocol/fault.h"
#include "actors/protocol/reports.h"

namespace hearsay::internal {

/// What a fault plan means for one node. Every host has only to hold a frame back, stretch a turn
/// or halt the node when it is told to, so a plan means the same in all of them.
///
/// Times are seconds on the job's clock.
class Injector {
 public:
  /// A link that is this far behind drops frames, as a full router does.
  static constexpr double max_queue_seconds = 60;
  static constexpr double max_ack_queue_seconds = 0.1;

  enum class FrameKind { heartbeat, ack, payload };

  /// `plan` may be null. Halts that were over by `started_at` hit an earlier incarnation.
  Injector(std::shared_ptr<const FaultPlan> plan, NodeId id, std::uint64_t seed, double started_at);

  /// How long each copy of a frame is held back: none if it is dropped, two if it is repeated.
  /// Valid until the next call.
  std::span<const Time> delays_for(NodeId to, FrameKind kind, std::size_t bytes, double seconds);

  [[nodiscard]] double slowdown(double seconds) const;

  /// When the next pause or crash begins, or began.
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
  std::vector<const Fault*> node_faults_;  ///< Those still to come, the next one last.
  std::map<NodeId, double> busy_until_;
  std::array<Time, 2> delays_{};
};

}  // namespace hearsay::internal
