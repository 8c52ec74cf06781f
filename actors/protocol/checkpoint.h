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
  double seconds = 0;     ///< On the job's clock.
  std::uint64_t era = 0;  ///< See Regrouping.
  Work work;
  std::vector<Work> tally;
  Schema schema;
  State state;

  void serialize(auto& archive) { archive(seconds, era, work, tally, schema, state); }
};

/// Where a node starts from. By default, the beginning.
struct Origin {
  std::shared_ptr<const Checkpoint> checkpoint;
  std::optional<double> restarted_at;  ///< The job's time, if the job is known to be running.
};

}  // namespace hearsay::internal
