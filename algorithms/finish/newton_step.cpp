#include "algorithms/finish/newton_step.h"

#include <vector>

#include "algorithms/finish/cholesky.h"
#include "algorithms/finish/lasso.h"

namespace hearsay::internal::finish {
namespace {

Eigen::VectorXd flattened(const Doubles& matrix) {
  return Eigen::VectorXd::Map(matrix.data(), matrix.size());
}

/// Gives curvature to the direction that changes these parameters alike. The gradient has no part
/// in that direction, so the step is unchanged but the Hessian becomes invertible.
void pin_sum(const Positions& parameters, Eigen::MatrixXd& hessian) {
  double trace = 0;
  for (const Eigen::Index parameter : parameters) {
    trace += hessian(parameter, parameter);
  }
  for (const Eigen::Index row : parameters) {
    for (const Eigen::Index column : parameters) {
      hessian(row, column) += trace / static_cast<double>(parameters.size() * parameters.size());
    }
  }
}

/// Over all the parameters, output by output.
Eigen::MatrixXd assemble_hessian(const SearchSpace& space, const std::vector<double>& packed) {
  const Problem& problem = space.problem();
  const Eigen::Index columns = problem.columns;
  const Eigen::MatrixXd penalty = penalty_hessian(problem, space.basis().transform);
  Eigen::MatrixXd hessian(problem.outputs * columns, problem.outputs * columns);
  const double* next = packed.data();
  for (Eigen::Index output = 0; output < problem.outputs; ++output) {
    for (Eigen::Index other = 0; other <= output; ++other, next += triangle(columns)) {
      const Eigen::MatrixXd block = unpack_triangle(next, columns);
      hessian.block(output * columns, other * columns, columns, columns) = block;
      hessian.block(other * columns, output * columns, columns, columns) = block;
    }
    hessian.block(output * columns, output * columns, columns, columns) += penalty;
  }
  for (Eigen::Index column = 0; column < columns; ++column) {
    if (space.sums_to_zero(column)) {
      pin_sum(non_zeros(space.is_free().col(column)) * columns + column, hessian);
    }
  }
  return hessian;
}

}  // namespace

Step newton_step(const SearchSpace& space, const Iterate& iterate) {
  const Problem& problem = space.problem();
  const Eigen::MatrixXd transform = space.basis().transform;
  const Positions free = non_zeros(flattened(space.is_free()));
  const Eigen::MatrixXd hessian = assemble_hessian(space, iterate.means.curvature)(free, free);
  Doubles all_gradients = iterate.gradient;
  if (transform.size() > 0) {
    all_gradients = Eigen::MatrixXd(all_gradients) * transform;
  }
  const Eigen::VectorXd gradient = flattened(all_gradients)(free);

  Step step{problem.zeros()};
  Eigen::VectorXd change;
  if (problem.options.l1 > 0) {
    Doubles strengths = problem.zeros();
    weights_of(strengths).setConstant(problem.options.l1);
    const Lasso lasso{hessian, gradient, flattened(iterate.point)(free),
                      flattened(strengths)(free)};
    const Eigen::VectorXd end = lasso.minimise();
    change = end - lasso.start;
    step.decrease = std::max(0.0, -lasso.value_at(end));
  } else {
    const Cholesky factor(hessian);
    change = -factor.solve(gradient);
    step.decrease = -gradient.dot(change) / 2;
    step.has_full_rank = factor.has_full_rank();
  }
  Eigen::VectorXd::Map(step.direction.data(), step.direction.size())(free) = change;
  if (transform.size() > 0) {
    step.direction = Eigen::MatrixXd(step.direction) * transform.transpose();
  }
  return step;
}

std::optional<Doubles> inverse_curvatures(const SearchSpace& space, const PassSums& means) {
  const Problem& problem = space.problem();
  const Eigen::MatrixXd transform = space.basis().transform;
  const Positions free = non_zeros(flattened(space.is_free()));
  const Cholesky factor(assemble_hessian(space, means.curvature)(free, free));
  if (!factor.has_full_rank()) {
    return std::nullopt;
  }
  // Each parameter is a linear function of the coordinates that the Hessian is in. These are its
  // slopes.
  Doubles result = problem.zeros();
  Eigen::MatrixXd slopes(free.size(), result.size());
  for (Eigen::Index at = 0; at < result.size(); ++at) {
    const Eigen::Index column = at % problem.columns;
    Doubles slope = problem.zeros();
    auto row = slope.row(at / problem.columns);
    if (column == problem.columns - 1) {
      row = -problem.centre * problem.scale;
    }
    row[column] = problem.scale[column];
    space.project_direction(slope);
    if (transform.size() > 0) {
      slope = Eigen::MatrixXd(slope) * transform;
    }
    slopes.col(at) = flattened(slope)(free);
  }
  Eigen::VectorXd::Map(result.data(), result.size()) = factor.inverse_forms(slopes);
  return result;
}

Doubles intercept_step(const SearchSpace& space, const Iterate& iterate) {
  const Problem& problem = space.problem();
  const Positions free = non_zeros(intercept_of(space.is_free()));
  Eigen::MatrixXd hessian =
      unpack_triangle(iterate.means.intercept_curvature.data(), problem.outputs);
  if (problem.outputs > 1) {
    pin_sum(free, hessian);
  }
  const Eigen::VectorXd gradient = intercept_of(iterate.means.gradient);
  Eigen::VectorXd change = Eigen::VectorXd::Zero(problem.outputs);
  change(free) = -Cholesky(hessian(free, free)).solve(gradient(free));
  Doubles direction = problem.zeros();
  intercept_of(direction) = change;
  return direction;
}

}  // namespace hearsay::internal::finish
