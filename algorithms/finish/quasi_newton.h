#pragma once

#include <deque>
#include <vector>

#include "algorithms/finish/cholesky.h"
#include "algorithms/finish/search_space.h"

namespace hearsay::internal::finish {

/// L-BFGS, preconditioned with the Hessian's diagonal or with one block of it for each class. With
/// an l1 penalty it works on the weights that are not zero or want to leave zero, as in Andrew and
/// Gao's orthant-wise method, and the line search must stop each weight at zero.
class QuasiNewton {
 public:
  /// `space` must outlive this object.
  explicit QuasiNewton(const SearchSpace& space) : space_(space) {}

  /// Takes the preconditioner from a pass that summed the problem's curvature.
  void set_curvature(const PassSums& means);

  [[nodiscard]] Step step_from(const Iterate& iterate) const;

  /// Learns from an accepted step.
  void update(const Iterate& from, const Iterate& to);

  /// Drops the history. Returns false if there was none.
  bool forget();

 private:
  /// In 32 bits, because the history is most of a wide model's memory, and only guides the step.
  struct Pair {
    Matrix move;
    Matrix gradient_change;
    double curvature;  ///< Their product.
  };

  /// Zero in the parameters that `is_active` leaves out.
  [[nodiscard]] Doubles precondition(Doubles gradient, const Doubles& is_active) const;

  const SearchSpace& space_;
  std::deque<Pair> history_;  ///< The newest first.
  std::vector<CholeskyIn<float>> blocks_;
  /// The diagonal is that of features centred on their curvature-weighted means, which takes the
  /// intercept out of them.
  Doubles inverse_diagonal_;
  Doubles weighted_means_;
};

}  // namespace hearsay::internal::finish
