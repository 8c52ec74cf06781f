#pragma once

#include <memory>
#include <optional>

#include "actors/protocol/fault.h"
#include "actors/protocol/reports.h"
#include "actors/protocol/snapshot_schedule.h"

namespace hearsay::internal {

/// What the job says of faults, which to cause and how to outlast them, of latecomers, and of its
/// report.
struct NodePolicy {
  Time timeout{3};  ///< After which a silent neighbour is lost.
  bool repairs_overlay = true;
  Time wait{600};                        ///< For nodes that have yet to start.
  std::shared_ptr<const Schema> schema;  ///< If it is known beforehand, nobody is needed to begin.
  std::optional<Time> checkpoint_interval;
  std::shared_ptr<const FaultPlan> faults;  ///< May be null.
  SnapshotPolicy snapshots;
};

}  // namespace hearsay::internal
