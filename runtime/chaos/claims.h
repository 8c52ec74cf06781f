#pragma once

#include <optional>
#include <string>
#include <vector>

#include "actors/protocol/reports.h"
#include "runtime/job/job_data.h"

namespace hearsay::internal {

struct ClaimCheck {
  std::optional<std::string> false_claim;  ///< The first that was found.
  double largest_converged_gap = 0;        ///< Of the models that were said to have converged.
};

/// Whether an outcome says that the job's model was measured on the rows of `node`.
bool covers(const NodeOutcome& outcome, NodeId node);

/// Checks what each node says of the job's model against the rows themselves: which nodes it
/// covers, its objective, its bound, and whether it has converged.
ClaimCheck check_claims(const JobConfig& job, const JobData& data,
                        const std::vector<NodeOutcome>& outcomes);

}  // namespace hearsay::internal
