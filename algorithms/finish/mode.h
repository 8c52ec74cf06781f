#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "algorithms/node_setup.h"

namespace hearsay::internal {

/// What the finish does in a job. The finish is the protocol of exact sums that follows the method.
enum class FinishMode : std::uint8_t {
  none,     ///< Nothing: the job has no fixed rows to sum over.
  measure,  ///< It measures the method's model once the budget is spent.
  check,    ///< It also measures it now and then, and ends the job at the tolerance.
  solve,    ///< It takes over from the method, and minimises to the tolerance.
};

FinishMode finish_mode_of(const NodeSetup& setup);

/// What in the job keeps the finish from measuring, or from solving. It completes "cannot do with".
std::optional<std::string> obstacle_to_measuring(const NodeSetup& setup);
std::optional<std::string> obstacle_to_solving(const NodeSetup& setup);

/// The same for starting from an earlier model.
std::optional<std::string> obstacle_to_warm_start(const NodeSetup& setup);

/// The relative gap that the job is to reach.
double tolerance_of(const StopOptions& stop, Loss loss);

}  // namespace hearsay::internal
