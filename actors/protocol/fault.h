#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "data/edge_list.h"

namespace hearsay::internal {

enum class FaultKind : std::uint8_t {
  // Of frames:
  drop,
  duplicate,
  delay,
  bandwidth,
  partition,
  // Of nodes:
  slow,
  pause,
  crash,
};

/// One thing that goes wrong, on purpose. Each kind reads only its own fields.
struct Fault {
  FaultKind kind = FaultKind::drop;

  // In seconds since training began. A crashed node restarts at `until`.
  double from = 0;
  std::optional<double> until;

  // With neither, it is everywhere. A fault of frames hits those to and from any of `nodes`.
  std::vector<NodeId> nodes;  ///< Ascending.
  std::vector<Edge> links;

  double probability = 0;  ///< For each frame.
  double ms = 0;
  double jitter_ms = 0;  ///< A delay is uniform on ms +- this.
  double mbit = 0;       ///< For each direction of each link.
  double factor = 1;     ///< How many times longer a turn takes.

  std::vector<std::vector<NodeId>> groups;  ///< Each ascending. The nodes in none are a last group.
  bool one_way = false;  ///< Only from an earlier group to a later, or from a link's first node.

  [[nodiscard]] bool affects_frames() const { return kind <= FaultKind::partition; }
  [[nodiscard]] bool hits(NodeId node) const {
    return nodes.empty() || std::ranges::binary_search(nodes, node);
  }
  [[nodiscard]] bool is_on_at(double seconds) const {
    return from <= seconds && (!until || seconds < *until);
  }
};

/// Faults that overlap all take effect.
using FaultPlan = std::vector<Fault>;

inline bool may_restart(const FaultPlan& plan, NodeId node) {
  return std::ranges::any_of(plan, [node](const Fault& fault) {
    return fault.kind == FaultKind::crash && fault.until && fault.hits(node);
  });
}

}  // namespace hearsay::internal
