#pragma once

#include <vector>

#include "algorithms/model/options.h"

namespace hearsay::internal {

/// Turns a row's own weight into its weight in the objective, whose mean over all the rows is 1.
struct Weighting {
  double scale = 1;
  std::vector<double> class_factors{};  ///< By position. Empty unless the classes are balanced.
  // Estimates over all the rows, from which steps are chosen.
  double mean_square = 1;
  double max = 1;

  static Weighting of(const ModelOptions& options, const Schema& schema);

  /// `target` is the position of the row's class, if the classes are balanced.
  [[nodiscard]] double of_row(double own_weight, double target) const {
    return own_weight * scale *
           (class_factors.empty() ? 1 : class_factors[static_cast<std::size_t>(target)]);
  }

  bool operator==(const Weighting&) const = default;
  void serialize(auto& archive) { archive(scale, class_factors, mean_square, max); }
};

}  // namespace hearsay::internal
