#include "algorithms/solve/reference_solver.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "algorithms/solve/local_problem.h"

namespace hearsay::internal {

Matrix solve_centrally(ModelOptions options, Dataset rows, const Schema& schema,
                       const std::stop_token& interrupt) {
  constexpr int max_steps = 500;
  options.prox = Prox::euclidean;  // The optimum does not depend on the prox.
  const double count = std::max(1.0, static_cast<double>(rows.size()));
  LocalProblem problem({.model = options}, Shard(std::move(rows), schema, options), schema, 1);

  Matrix best = problem.geometry().start();
  Matrix point = best;
  Matrix last_step = best;
  Matrix gradient;
  double best_value = std::numeric_limits<double>::infinity();
  double step = 0.1;
  for (int taken = 0, since_restart = 0, without_progress = 0;
       taken < max_steps && without_progress < 40 && !interrupt.stop_requested(); ++taken) {
    const double value = problem.take_gradient(point, full_batch, gradient).loss_sum / count +
                         problem.penalty_at(point);
    without_progress = value < best_value * (1 - 1e-7) ? 0 : without_progress + 1;
    if (value > best_value) {
      step /= 2;
      since_restart = 0;
      point = last_step = best;
      continue;
    }
    best_value = value;
    best = point;
    step *= 1.05;
    problem.geometry().descend(gradient, step, point);
    const float momentum =
        static_cast<float>(since_restart) / static_cast<float>(since_restart + 3);
    ++since_restart;
    last_step.swap(point);
    point = last_step + momentum * (last_step - point);
    problem.geometry().project(PerColumn::Ones(point.cols()), point);
  }
  return problem.to_answer(best);
}

}  // namespace hearsay::internal
