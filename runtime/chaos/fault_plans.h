#pragma once

#include "runtime/chaos/job_trial.h"

namespace hearsay::internal {

/// Draws fault plans for a user's job, on the scale of its time and traffic without them.
class FaultPlans {
 public:
  /// Throws InputError for an unknown kind of fault, or a job with one node.
  FaultPlans(const JobConfig& job, const hearsay::ChaosOptions& options);

  /// One to six faults. One node never crashes, and fewer than half stop for good.
  [[nodiscard]] FaultPlan draw(std::uint64_t seed, const JobData& data, const JobTrial& calm) const;

 private:
  const JobConfig& job_;
  std::vector<FaultKind> kinds_;
  bool loses_nodes_;
};

/// Rounds to four significant digits, so that a job file is easy to read.
double four_digits(double number);

}  // namespace hearsay::internal
