#pragma once

#include <vector>

#include "algorithms/model/scaling.h"

namespace hearsay::internal {

/// Longer steps for heavy-tailed features. Such a feature is scaled so that its outliers are safe,
/// which leaves its ordinary values almost no gradient. Once the outliers are on the right side
/// they have none either, and the step can grow until the feature's gradients are of the usual
/// size. It drops back as soon as an outlier shows again, here or in what the neighbours report.
class HeavyTailScaling {
 public:
  HeavyTailScaling(const Scaling& scaling, double turns_in_epoch);

  struct Column {
    Eigen::Index index = 0;
    float max_factor = 1;
    float max_square_gradient = 0;  ///< The largest recent square gradient.
    float factor = 1;
  };

  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }

  /// Takes a turn's gradient of the whole objective, the square that a well-scaled feature's has,
  /// the point, and how far a unit of gradient moves that.
  void observe(const Matrix& gradient, double typical_square, const Matrix& point,
               const PerColumn& rate);

  /// The length of a point, without the distance that boosts have carried it.
  [[nodiscard]] double unscaled_norm(const Matrix& point) const;

  /// Neighbours share these, since an outlier is on one node only.
  [[nodiscard]] std::vector<float> max_square_gradients() const;

  /// Throws BadMessage.
  void merge(const std::vector<float>& max_square_gradients);

 private:
  std::vector<Column> columns_;
  float decay_;   ///< Of a peak, in a turn.
  float growth_;  ///< The most by which a boost may change a weight in a turn, relatively.
  float typical_square_ = 0;
};

}  // namespace hearsay::internal
