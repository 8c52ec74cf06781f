#include "runtime/checkpoints/job_checkpoints.h"

#include <algorithm>

#include <fmt/format.h>

namespace hearsay::internal {

ResumePoints JobCheckpoints::read_all(const CheckpointStore::Warn& warn) const {
  ResumePoints points;
  std::vector<NodeId> without;
  double seconds = 0;
  for (NodeId id = 0; id < data_.shards.size(); ++id) {
    if (const auto& checkpoint = points.emplace_back(of(id).read(warn))) {
      seconds = std::max(seconds, checkpoint->seconds);
    } else {
      without.push_back(id);
    }
  }
  if (without.size() == points.size()) {
    warn(fmt::format("{} has no checkpoint; starting from the beginning", out_.string()));
  } else {
    warn(fmt::format("resuming from {:.2f} s{}", seconds,
                     without.empty() ? "" : ", with no checkpoint for " + name_nodes(without)));
  }
  return points;
}

}  // namespace hearsay::internal
