#include "runtime/chaos/claims.h"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "runtime/chaos/exact_optimum.h"

namespace hearsay::internal {
namespace {

/// How far two 64-bit evaluations of one objective may differ, relative to its size.
constexpr double rounding = 1e-13;

std::optional<std::string> false_claim_of(const NodeOutcome& outcome, const ExactOptimum& optimum,
                                          double& largest_converged_gap) {
  const Measurement& claimed = outcome.measurement.value();
  const double objective = optimum.objective(outcome.measured_model());
  if (!(std::abs(claimed.objective - objective) <= 1e-9 * (1 + objective))) {
    return fmt::format("gives the objective as {:.12g}, but it is {:.12g}", claimed.objective,
                       objective);
  }
  const double gap = optimum.relative_gap(objective - rounding * (1 + objective));
  if (claimed.gap_bound && gap > *claimed.gap_bound) {
    return fmt::format("proves a gap of at most {:.3g}, but it is {:.3g}", *claimed.gap_bound, gap);
  }
  if (claimed.converged()) {
    largest_converged_gap = std::max(largest_converged_gap, gap);
    if (gap > claimed.tolerance) {
      return fmt::format("says that it has converged, but the gap is {:.3g}", gap);
    }
    if (outcome.job_model) {
      return "says that it has converged, but keeps a model of its own";
    }
  }
  return std::nullopt;
}

}  // namespace

bool covers(const NodeOutcome& outcome, NodeId node) {
  return outcome.measurement && outcome.measurement->covers(node) &&
         (outcome.members.empty() || std::ranges::binary_search(outcome.members, node));
}

ClaimCheck check_claims(const JobConfig& job, const JobData& data,
                        const std::vector<NodeOutcome>& outcomes) {
  ClaimCheck check;
  std::map<std::vector<NodeId>, ExactOptimum> optima;
  for (NodeId id = 0; id < outcomes.size() && !check.false_claim; ++id) {
    const NodeOutcome& outcome = outcomes[id];
    if (!outcome.measurement) {
      continue;
    }
    std::vector<NodeId> covered;
    Dataset rows;
    for (NodeId node = 0; node < outcomes.size(); ++node) {
      if (covers(outcome, node)) {
        covered.push_back(node);
        rows.append(data.shards[node]);
      }
    }
    std::optional<std::string> claim;
    if (rows.size() != outcome.measurement->rows) {
      claim =
          fmt::format("measured {} rows, but the nodes that it does not list as missing have {}",
                      outcome.measurement->rows, rows.size());
    } else if (ExactOptimum::covers(job.model, data.classes.size(), rows.size(), data.width)) {
      const auto optimum = optima.try_emplace(covered, job.model, rows, outcome.measured_model());
      claim = false_claim_of(outcome, optimum.first->second, check.largest_converged_gap);
    }
    if (claim) {
      check.false_claim = fmt::format("node {} {}", id, *claim);
    }
  }
  return check;
}

}  // namespace hearsay::internal
