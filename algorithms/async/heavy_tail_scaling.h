#pragma once

#include <vector>

#include "algorithms/model/scaling.h"

namespace hearsay::internal {

/// Lengthens the steps of heavy-tailed features. Such a feature is scaled down so that its outliers
/// cannot destabilise training, which leaves its ordinary values almost no gradient. Once the model
/// fits the outliers they have no gradient either, and the feature's step can grow by a factor
/// until its gradients are of typical size. The factor drops as soon as an outlier has a large
/// gradient again, on this node or in a neighbour's report.
class HeavyTailScaling {
 public:
  HeavyTailScaling(const Scaling& scaling, double turns_in_epoch);

  struct Column {
    Eigen::Index index = 0;
    float max_factor = 1;
    float max_square_gradient = 0;  ///< Over recent turns.
    float factor = 1;               ///< Multiplies the column's step.
  };

  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }

  /// Updates the factors from a turn's gradient of the whole objective. `typical_square` is the
  /// squared gradient of a well-scaled feature, and `rate` is how far a unit of gradient moves
  /// `point`.
  void observe(const Matrix& gradient, double typical_square, const Matrix& point,
               const PerColumn& rate);

  /// The norm of a point, discounting the extra distance that the longer steps have moved it.
  [[nodiscard]] double unscaled_norm(const Matrix& point) const;

  /// Sent to neighbours, because each outlier is in only one node's shard.
  [[nodiscard]] std::vector<float> max_square_gradients() const;

  /// Keeps the larger of each of this node's values and a neighbour's. Throws BadMessage.
  void merge(const std::vector<float>& max_square_gradients);

 private:
  std::vector<Column> columns_;
  float decay_;   ///< Multiplies each max_square_gradient once a turn.
  float growth_;  ///< The largest relative change that a factor may make to a weight in a turn.
  float typical_square_ = 0;
};

}  // namespace hearsay::internal
