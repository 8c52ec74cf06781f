#pragma once

#include <memory>
#include <optional>

#include "actors/protocol/fault.h"
#include "actors/protocol/reports.h"
#include "actors/protocol/snapshot_schedule.h"
#include "algorithms/model/warm_start.h"

namespace hearsay::internal {

/// The job's settings for the protocol: fault tolerance, fault injection, waiting for late nodes,
/// and snapshots.
struct NodePolicy {
  Time timeout{3};  ///< A neighbour that is silent for this long is lost.
  bool repairs_overlay = true;
  Time wait{600};                        ///< How long to wait for nodes that have not started.
  std::shared_ptr<const Schema> schema;  ///< If given, a node can begin without the others.
  std::optional<Time> checkpoint_interval;
  std::shared_ptr<const FaultPlan> faults;  ///< May be null.
  SnapshotPolicy snapshots;
  Time rejoin{15};  ///< How long a converged job waits for a lost node.
  std::shared_ptr<const WarmStart> warm_start{};  ///< May be null.
  bool shares_work_counters = true;               ///< See Budget. They need a fixed set of nodes.
  bool reports_drops = false;  ///< For a simulation's trace. See Injector::never.
};

}  // namespace hearsay::internal
