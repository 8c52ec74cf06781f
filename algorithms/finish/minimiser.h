#pragma once

#include <optional>
#include <vector>

#include "algorithms/finish/passes.h"
#include "algorithms/finish/quasi_newton.h"

namespace hearsay::internal::finish {

/// Minimises the objective by Newton's method, or by L-BFGS where the Hessian is too large. A
/// non-smooth loss is smoothed, and the smoothing is reduced whenever it is what limits progress.
/// Where it can, L-BFGS first descends on rough passes, and then goes on with exact ones.
class Minimiser {
 public:
  /// All of these must outlive this object.
  Minimiser(Oracle& oracle, const SearchSpace& space, const Census& census,
            const Baseline& baseline);

  /// Goes from the better of `start` and the baseline to the tolerance.
  Coroutine<Conclusion> solve(std::optional<Doubles> start);

  /// Comes near the optimum, for cross-validation. The nodes keep nothing of it. Returns the point.
  Coroutine<Doubles> try_from(std::optional<Doubles> start);

  /// Measures a point without changing it. If Newton steps are cheap, it takes a few on the side,
  /// because a point near the optimum gives a far better bound on the optimum.
  Coroutine<Measurement> measure(Doubles point);

 private:
  /// The optimum as the last Newton step predicts it.
  struct Estimate {
    double optimum = 0;
    bool is_trusted = false;
  };

  Coroutine<Ending> descend_from(std::optional<Doubles> start);
  Coroutine<Ending> descend();
  Coroutine<Iterate> end_rough_passes(bool seems_close);
  Coroutine<Step> find_step();
  Coroutine<bool> take_step(int max_trials);
  Coroutine<bool> fit_intercept_for_bound(Doubles direction);
  Coroutine<Conclusion> conclude(Ending ending);

  void move_to(Iterate iterate);
  [[nodiscard]] bool is_newton() const { return problem_.curvature == Curvature::full; }
  [[nodiscard]] Curvature curvature_for(std::size_t steps) const;
  [[nodiscard]] bool seeks_zeros() const {
    return problem_.options.l1 > 0 && !problem_.loss.is_nonsmooth;
  }
  [[nodiscard]] bool is_short_step(const Doubles& direction) const;
  [[nodiscard]] bool needs_step() const;
  [[nodiscard]] std::optional<Ending> reason_to_end() const;
  [[nodiscard]] double target() const;
  [[nodiscard]] bool is_within_target(double objective) const;
  [[nodiscard]] bool is_worth_polishing() const;
  [[nodiscard]] bool needs_less_smoothing() const;
  [[nodiscard]] bool has_stalled() const;
  [[nodiscard]] std::optional<double> gap_estimate(double objective) const;
  [[nodiscard]] Measurement measurement_of(double objective, Ending ending) const;
  void record_progress();

  Oracle& oracle_;
  const SearchSpace& space_;
  const Problem& problem_;
  const Census& census_;
  const Baseline& baseline_;
  Passes passes_;
  QuasiNewton quasi_newton_;
  bool is_solving_ = false;  ///< For the job's own model.

  Iterate at_;
  Step step_;  ///< From `at_`.
  double last_decrease_;
  std::optional<Estimate> estimate_;
  Doubles best_point_;
  double best_objective_;

  std::vector<double> objectives_;  ///< The smoothed objective after each step.
  std::size_t next_refresh_ = 0;    ///< The step at which the preconditioner is summed again.
  std::uint32_t passes_to_target_ = 0;
  std::vector<GapPoint> history_;
};

}  // namespace hearsay::internal::finish
