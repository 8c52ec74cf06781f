#pragma once

#include <memory>
#include <optional>

#include "actors/faults/fault.h"
#include "actors/protocol/reports.h"

namespace hearsay {

/// What the job says of faults: which to cause, and how to outlast them.
struct NodePolicy {
  Time timeout{3};  ///< After which a silent neighbour is lost.
  bool links_around_gaps = true;
  std::optional<Time> checkpoint_interval;
  std::shared_ptr<const FaultPlan> faults;  ///< May be null.
};

}  // namespace hearsay
