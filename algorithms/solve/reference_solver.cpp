#include "algorithms/solve/reference_solver.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "algorithms/solve/local_problem.h"

namespace hearsay::internal {

Matrix solve_centrally(ModelOptions options, Dataset rows, const Schema& schema,
                       const std::stop_token& interrupt) {
  constexpr int most_steps = 500;
  options.prox = Prox::euclidean;  // The optimum is the same under any.
  const double count = std::max(1.0, static_cast<double>(rows.size()));
  LocalProblem problem({.model = options}, std::move(rows), schema, 1);

  Matrix best = problem.geometry().start();
  Matrix point = best;
  Matrix last_step = best;
  Matrix gradient;
  double least = std::numeric_limits<double>::infinity();
  double step = 0.1;
  for (int taken = 0, run = 0, stale = 0;
       taken < most_steps && stale < 40 && !interrupt.stop_requested(); ++taken) {
    const double value = problem.take_gradient(point, full_batch, gradient).loss_sum / count +
                         problem.penalty_at(point);
    stale = value < least * (1 - 1e-7) ? 0 : stale + 1;
    if (value > least) {
      step /= 2;
      run = 0;
      point = last_step = best;
      continue;
    }
    least = value;
    best = point;
    step *= 1.05;
    problem.geometry().descend(gradient, step, point);
    const float carry = static_cast<float>(run) / static_cast<float>(run + 3);
    ++run;
    last_step.swap(point);
    point = last_step + carry * (last_step - point);
    problem.geometry().project(PerColumn::Ones(point.cols()), point);
  }
  return problem.to_answer(best);
}

}  // namespace hearsay::internal
