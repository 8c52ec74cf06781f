#include "algorithms/finish/assessment.h"

#include <algorithm>
#include <utility>

#include "algorithms/finish/constants.h"

namespace hearsay::internal::finish {

std::vector<double> baseline_for_scores(const Problem& problem, const Baseline& baseline) {
  const Doubles parameters = problem.to_parameters(baseline.point);
  Eigen::ArrayXd intercepts = intercept_of(parameters);
  if (problem.options.is_balanced() && problem.options.has_intercept()) {
    intercepts = losses::class_log_odds(problem.schema).cast<double>();
  }
  return {intercepts.begin(), intercepts.end()};
}

Coroutine<Assessment> assess(Oracle& oracle, const Problem& problem, const Census& census,
                             const Conclusion& conclusion) {
  const ScoredModel model{problem.loss.loss, problem.options.loss_power(),
                          problem.schema.classes.size(), conclusion.baseline};
  const bool has_holdout = census.held_out_rows > 0;
  const int sets = has_holdout ? 2 : static_cast<int>(conclusion.is_solved);
  Assessment assessment;
  for (int set = 0; set < sets; ++set) {
    const ScoreQuery query{problem.to_point(conclusion.parameters), conclusion.baseline, set == 1,
                           set + 1 == sets && problem.nodes <= max_nodes_with_scores};
    ScoreAnswer answer = co_await oracle.ask<ScoreAnswer>(query);
    (query.is_holdout ? assessment.holdout : assessment.training) = to_scores(model, answer.sums);
    assessment.nodes = std::move(answer.nodes);
  }
  std::ranges::sort(assessment.nodes, {}, &NodeScores::node);
  co_return assessment;
}

}  // namespace hearsay::internal::finish
