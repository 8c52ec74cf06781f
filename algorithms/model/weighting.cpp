#include "algorithms/model/weighting.h"

#include <algorithm>

namespace hearsay::internal {

Weighting Weighting::of(const ModelOptions& options, const Schema& schema) {
  Weighting weighting;
  const double total = schema.total_weight();
  if (schema.weights.sum > 0) {
    weighting.scale = static_cast<double>(schema.rows) / total;
    weighting.mean_square = schema.weights.squares / total * weighting.scale;
    weighting.max = schema.weights.max * weighting.scale;
  }
  if (options.is_balanced() && !schema.classes.empty()) {
    const auto classes = static_cast<double>(schema.classes.size());
    double mean_factor = 0;
    for (const ClassCount& count : schema.classes) {
      mean_factor +=
          weighting.class_factors.emplace_back(total / classes / count.total_weight()) / classes;
    }
    weighting.mean_square *= mean_factor;
    weighting.max *= std::ranges::max(weighting.class_factors);
  }
  return weighting;
}

}  // namespace hearsay::internal
