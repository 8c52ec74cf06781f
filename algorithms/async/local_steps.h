#pragma once

#include <cstddef>
#include <span>

#include "algorithms/model/feed.h"
#include "algorithms/model/matrix.h"
#include "algorithms/model/scaling.h"

namespace hearsay::internal {

/// The steps of one turn:  x <- x - rate * (g(x) + correction),  in scaled coordinates,
/// where g is a batch's mean gradient times `shard_weight`.
///
/// The correction and the centring move every coordinate at every step, but both have a closed form
/// in the number of steps and the gradients so far. So a step on sparse rows computes only the
/// weights that its rows read, and its cost depends on their non-zeros and not on the dimension.
class LocalSteps {
 public:
  struct Sums {
    Matrix gradient;                ///< Of g over the steps.
    double loss = 0;                ///< Over the rows.
    double square_derivatives = 0;  ///< Of the loss with respect to each row's scores.
    std::size_t rows = 0;
  };

  /// `scaling` must outlive this object.
  LocalSteps(Feed feed, const Scaling& scaling, std::size_t batch, double shard_weight);

  /// The weight of one row's gradient in g.
  [[nodiscard]] float row_weight() const { return row_weight_; }

  /// The result is valid until the next call.
  const Sums& take(std::size_t steps, const Matrix& start, const Matrix& correction,
                   const PerColumn& rate);

 private:
  void step(float taken);
  void update_all_weights(float taken);
  void update_weights_read_by(const SparseRows& rows, std::span<const RowIndex> batch, float taken);
  void update_intercept(float taken);

  Feed feed_;
  const Scaling& scaling_;
  std::size_t batch_;
  float row_weight_;

  // In the model's own coordinates, after t steps whose rows' gradients sum to G, with G_b in the
  // intercept:  weights = start + t velocity - gain (G - G_b centre).
  Matrix start_;
  Matrix velocity_;
  PerColumn gain_;
  PerColumn centre_gain_;         ///< gain * centre
  float centre_square_gain_ = 0;  ///< centre_gain . centre
  PerOutput centre_overlap_;      ///< centre_gain . G
  Matrix row_overlaps_;
  Matrix model_;
  Sums sums_;
};

}  // namespace hearsay::internal
