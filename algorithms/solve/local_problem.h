#pragma once

#include "algorithms/algorithm.h"
#include "algorithms/geometry/geometry.h"

namespace hearsay::internal {

/// A node's own part of the objective, as a function of the point x that a method moves.
class LocalProblem {
 public:
  /// `shard_weight` multiplies the loss over this node's rows, but not the penalties.
  LocalProblem(const NodeSetup& setup, const Shard& shard, const Schema& schema,
               double shard_weight);
  LocalProblem(const LocalProblem&) = delete;
  LocalProblem& operator=(const LocalProblem&) = delete;
  ~LocalProblem() = default;

  [[nodiscard]] const Geometry& geometry() const { return geometry_; }
  [[nodiscard]] Matrix zeros() const {
    return Matrix::Zero(scaling_.origin.size(), scaling_.scale.size());
  }

  /// Sets `gradient` to a subgradient at `point`, over the next batch. Throws Divergence.
  Turn take_gradient(const Matrix& point, std::size_t batch, Matrix& gradient);

  /// The loss at `point` summed over the next rows in sequence.
  Turn predict(const Matrix& point, std::size_t rows);

  /// The penalties' value at `point`.
  [[nodiscard]] double penalty_at(const Matrix& point) const;

  /// The model that a point stands for. Throws Divergence.
  [[nodiscard]] Matrix to_answer(Matrix point) const {
    return scaling_.to_answer(std::move(point));
  }

 private:
  void set_model_from(const Matrix& point);

  Scaling scaling_;
  Geometry geometry_;
  double shard_weight_;
  bool online_;
  Feed feed_;
  Matrix model_;
};

}  // namespace hearsay::internal
