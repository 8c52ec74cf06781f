#include "algorithms/finish/search_space.h"

#include <utility>

#include "algorithms/finish/baseline.h"

namespace hearsay::internal::finish {

SearchSpace::SearchSpace(const Problem& problem, const Census& census, Basis basis)
    : problem_(problem),
      basis_(std::move(basis)),
      is_free_(problem.zeros() + 1),
      held_intercepts_(Eigen::ArrayXd::Zero(problem.outputs)) {
  for (const Eigen::Index column : basis_.dependent) {
    is_free_.col(column).setZero();
  }
  if (!problem.options.has_intercept()) {
    intercept_of(is_free_).setZero();
    return;
  }
  for (Eigen::Index label = 0; label < problem.classes(); ++label) {
    if (intercept_of(census.class_sums)[label] == 0) {
      // With two classes, the one output is the score of the second over the first.
      const Eigen::Index output = problem.outputs == 1 ? 0 : label;
      is_free_.row(output).setZero();
      held_intercepts_[output] = (problem.outputs == 1 && label == 0 ? -1 : 1) * absent_class_score;
    }
  }
}

void SearchSpace::project_direction(Doubles& direction) const {
  direction *= is_free_;
  if (problem_.outputs > 1) {
    const Eigen::Index count = sums_to_zero(0) ? problem_.columns : 1;
    const PerColumn64 means = direction.rightCols(count).colwise().sum() /
                              is_free_.rightCols(count).colwise().sum().max(1);
    direction.rightCols(count) -= is_free_.rightCols(count).rowwise() * means;
  }
}

Doubles SearchSpace::project(Doubles point) const {
  project_direction(point);
  intercept_of(point) += held_intercepts_;
  return point;
}

Doubles SearchSpace::smooth_gradient(const Iterate& iterate) const {
  Doubles gradient = (iterate.means.gradient + problem_.options.l2 * iterate.point) * is_free_;
  intercept_of(gradient) = intercept_of(iterate.means.gradient) * intercept_of(is_free_);
  return gradient;
}

}  // namespace hearsay::internal::finish
