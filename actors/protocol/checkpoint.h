#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "actors/protocol/budget.h"
#include "algorithms/state.h"
#include "data/schema.h"

namespace hearsay::internal {

/// All that a node needs to go on after its process has ended. It is stored as it is serialised, so
/// a change here or in any of its parts needs a new format: see runtime/checkpoints.
struct Checkpoint {
  double seconds = 0;             ///< On the job's clock.
  std::uint64_t view_number = 0;  ///< See ViewChange.
  Work work;
  std::vector<Work> work_counters;
  Schema schema;
  State state;

  void serialize(auto& archive) {
    archive(seconds, view_number, work, work_counters, schema, state);
  }
};

/// Where a node starts from. By default, the beginning.
struct StartState {
  std::shared_ptr<const Checkpoint> checkpoint;
  std::optional<double> restarted_at;  ///< The job's time, if the job is known to be running.
};

}  // namespace hearsay::internal
