#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "actors/protocol/budget.h"
#include "actors/protocol/participant.h"
#include "algorithms/finish/conclusion.h"
#include "algorithms/state.h"
#include "data/schema.h"
#include "data/stored_format.h"

namespace hearsay::internal {

/// Everything that a node needs to resume in a new process. The file holds its serialised form, so
/// a change here or in any of its parts needs a new format: see runtime/checkpoints.
struct Checkpoint {
  double seconds = 0;             ///< On the job's clock.
  std::uint64_t view_number = 0;  ///< See ViewChange::state_view().
  Work work;
  std::vector<Work> work_counters;
  Schema schema;
  State state;
  FinishState finish{};
  std::vector<Participant> participants{};  ///< Of a batch job in an open cluster, present or not.

  void serialize(auto& archive) {
    archive(seconds, view_number, work, work_counters, schema, state);
    if (has_format(archive, 2)) {
      archive(finish);
    }
    if (has_format(archive, 4)) {
      archive(participants);
    }
  }
};

/// What a node starts from. The default is a fresh start.
struct StartState {
  std::shared_ptr<const Checkpoint> checkpoint;
  std::optional<double> restarted_at;  ///< The job's time, if the job is known to be running.
  double earlier_seconds = 0;  ///< How long the job ran under earlier rosters of an open cluster.
};

}  // namespace hearsay::internal
