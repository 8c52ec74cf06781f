#pragma once

#include "algorithms/finish/basis.h"
#include "algorithms/finish/duality.h"

namespace hearsay::internal::finish {

/// A direction to search in.
struct Step {
  Doubles direction;
  double decrease = 0;  ///< Of the smoothed objective, as the quadratic model predicts it.
  bool has_full_rank = false;
};

/// The points that the solver may visit. It leaves out the directions in which the optimum is not
/// unique or not finite: dependent columns, classes with no rows, and adding one amount to the
/// scores of all classes.
class SearchSpace {
 public:
  /// `problem` must outlive this object.
  SearchSpace(const Problem& problem, const Census& census, Basis basis);

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Basis& basis() const { return basis_; }

  /// 1 for each parameter that may change, and 0 for the rest.
  [[nodiscard]] const Doubles& is_free() const { return is_free_; }

  /// Whether the parameters in this column are kept summing to zero over the classes. An l1 penalty
  /// prefers other weights.
  [[nodiscard]] bool sums_to_zero(Eigen::Index column) const {
    return problem_.outputs > 1 && (problem_.options.l1 == 0 || column == problem_.columns - 1);
  }

  /// Project a direction, or a point, onto the space.
  void project_direction(Doubles& direction) const;
  [[nodiscard]] Doubles project(Doubles point) const;

  /// The gradient of the smoothed loss and the l2 penalty, in the free parameters.
  [[nodiscard]] Doubles smooth_gradient(const Iterate& iterate) const;

 private:
  const Problem& problem_;
  Basis basis_;
  Doubles is_free_;
  Eigen::ArrayXd held_intercepts_;
};

}  // namespace hearsay::internal::finish
