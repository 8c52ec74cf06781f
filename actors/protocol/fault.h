#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "data/edge_list.h"

namespace hearsay::internal {

enum class FaultKind : std::uint8_t {
  // Faults that affect frames:
  drop,
  duplicate,
  delay,
  bandwidth,
  partition,
  // Faults that affect nodes:
  slow,
  pause,
  crash,
  // Changes of membership, which only the simulator makes:
  join,
  leave,
};

/// What a limit on bandwidth needs to know about a frame.
enum class FrameKind : std::uint8_t { heartbeat, ack, payload };

/// A fault to inject. Each kind uses only some of the fields.
struct Fault {
  FaultKind kind = FaultKind::drop;

  // In seconds since training began. A crashed node restarts at `until`.
  double from = 0;
  std::optional<double> until;

  // If both are empty, the fault applies everywhere. For a fault that affects frames, `nodes`
  // selects the frames to and from those nodes.
  std::vector<NodeId> nodes;  ///< Ascending.
  std::vector<Edge> links;

  double probability = 0;  ///< For each frame.
  double ms = 0;
  double jitter_ms = 0;  ///< A delay is uniform between ms - jitter_ms and ms + jitter_ms.
  double mbit = 0;       ///< For each direction of each link.
  double factor = 1;     ///< How many times longer a turn takes.

  /// The sides of a partition, each ascending. The nodes that are not listed form one last group.
  std::vector<std::vector<NodeId>> groups;
  /// Affects only frames from an earlier group to a later one, or from a link's first node.
  bool one_way = false;

  [[nodiscard]] bool affects_frames() const { return kind <= FaultKind::partition; }
  [[nodiscard]] bool halts_nodes() const {
    return kind == FaultKind::pause || kind == FaultKind::crash;
  }
  [[nodiscard]] bool changes_membership() const { return kind >= FaultKind::join; }
  [[nodiscard]] bool hits(NodeId node) const {
    return nodes.empty() || std::ranges::binary_search(nodes, node);
  }
  [[nodiscard]] bool is_on_at(double seconds) const {
    return from <= seconds && (!until || seconds < *until);
  }
};

/// Faults that overlap all take effect.
using FaultPlan = std::vector<Fault>;

inline bool changes_membership(const FaultPlan& plan) {
  return std::ranges::any_of(plan, &Fault::changes_membership);
}

/// The time of the node's first fault of this kind, if it has one.
inline std::optional<double> first_time_of(FaultKind kind, const FaultPlan& plan, NodeId node) {
  std::optional<double> first;
  for (const Fault& fault : plan) {
    if (fault.kind == kind && fault.hits(node)) {
      first = std::min(fault.from, first.value_or(fault.from));
    }
  }
  return first;
}

inline bool stops_for_good(const FaultPlan& plan, NodeId node) {
  return std::ranges::any_of(plan, [node](const Fault& fault) {
    return (fault.kind == FaultKind::leave || (fault.halts_nodes() && !fault.until)) &&
           fault.hits(node);
  });
}

inline bool may_restart(const FaultPlan& plan, NodeId node) {
  return std::ranges::any_of(plan, [node](const Fault& fault) {
    return fault.kind == FaultKind::crash && fault.until && fault.hits(node);
  });
}

}  // namespace hearsay::internal
