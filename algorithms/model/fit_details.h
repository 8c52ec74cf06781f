#pragma once

#include <string>
#include <vector>

#include "algorithms/model/matrix.h"
#include "algorithms/model/weighting.h"

namespace hearsay::internal {

/// The sampling errors of a model's parameters.
struct Inference {
  /// In the shape of the parameters. Zero for one that is held at zero. Empty if there are none.
  Doubles errors{};
  /// Of the t distribution, for least squares. Zero where the normal distribution applies.
  double degrees_of_freedom = 0;
  std::string note{};  ///< Why there are no errors, or else a caveat about them. May be empty.

  void serialize(auto& archive) { archive(errors, degrees_of_freedom, note); }
};

/// What a trained model keeps in order to be explained and scored. Prediction needs none of it.
struct FitDetails {
  /// The standard deviation of each feature. Empty for a very wide model.
  std::vector<float> deviations{};
  std::vector<double> baseline{};  ///< See ScoredModel.
  Inference inference{};
  Weighting weighting{};  ///< Model files leave it out.

  void serialize(auto& archive) { archive(deviations, baseline, inference, weighting); }
};

}  // namespace hearsay::internal
