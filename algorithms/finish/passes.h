#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "algorithms/finish/baseline.h"
#include "algorithms/finish/search_space.h"

namespace hearsay::internal::finish {

/// Evaluates points over all the rows, and keeps the bounds on the optimum that each pass proves.
class Passes {
 public:
  /// All of these must outlive this object.
  Passes(Oracle& oracle, const SearchSpace& space, const Census& census, const Baseline& baseline);

  /// `near` is needed only for Curvature::blocks: an iterate at or close to the point.
  Coroutine<Iterate> evaluate(Doubles point, Curvature curvature, const Iterate* near = nullptr);

  /// Searches along a step for a point where the smoothed objective has fallen enough. Returns
  /// nothing if it has found none after `max_trials`.
  Coroutine<std::optional<Iterate>> search_line(const Iterate& from, const Step& step,
                                                Curvature curvature, int max_trials);

  /// The proved relative gap of a model with this objective.
  [[nodiscard]] double gap_bound(double objective) const {
    return baseline_.relative_gap(objective, lowest_, highest_);
  }

  /// The same, if the last pass had had the exact intercept. It is not proved.
  [[nodiscard]] double gap_with_exact_intercept(double objective) const {
    return baseline_.relative_gap(objective, last_bound_.with_exact_intercept,
                                  std::min(highest_, objective));
  }

  [[nodiscard]] std::uint32_t count() const { return count_; }

  double smoothing = 1;      ///< See LossTraits::evaluate_precisely.
  std::uint32_t stride = 1;  ///< See PassQuery.
  /// See PassQuery. It needs an l2 penalty alone, and leaves the proved bounds as they are.
  bool is_rough = false;

 private:
  [[nodiscard]] std::vector<double> sampling_rates(const Iterate& near) const;

  Oracle& oracle_;
  const SearchSpace& space_;
  const Problem& problem_;
  const Census& census_;
  const Baseline& baseline_;
  std::uint32_t count_ = 0;
  LowerBound last_bound_;
  // The optimum lies between these. No loss is negative.
  double lowest_ = 0;
  double highest_;
};

}  // namespace hearsay::internal::finish
