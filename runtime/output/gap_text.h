#pragma once

#include <optional>
#include <string>
#include <vector>

#include "algorithms/finish/conclusion.h"
#include "runtime/job/job.h"

// Tells a person how far a model is from the optimum, and claims no more than was shown.
namespace hearsay::internal {

/// For example, "Converged: within 1e-6 of the optimum".
std::string gap_headline(const Measurement& measurement, Status status, NodeId nodes);

/// The indented lines with the objective, the gap, and what to do if it has not converged.
std::string gap_lines(const Measurement& measurement, Status status, const JobConfig& job);

/// Reasons not to trust the model. `measurement` is empty if the nodes made none.
std::vector<std::string> gap_warnings(const std::optional<Measurement>& measurement, Status status,
                                      const JobConfig& job);

}  // namespace hearsay::internal
