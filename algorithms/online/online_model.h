#pragma once

#include <span>

#include "algorithms/model/matrix.h"
#include "algorithms/model/options.h"
#include "algorithms/row_source.h"

namespace hearsay::internal {

/// The state that replicas exchange.
struct ReplicaState {
  Matrix weights;
  Matrix squares;          ///< Each weight's sum of squared gradients, in feature_scale units.
  Matrix feature_scale;    ///< One row: each feature's largest magnitude, ignoring outliers.
  double rows = 0;         ///< The mean number of rows that a replica has learned from.
  double square_norm = 0;  ///< The mean squared norm of those rows, in feature_scale units.
  double label_mean = 0;
  double label_variance = 0;

  void serialize(auto& archive) {
    archive(weights, squares, feature_scale, rows, square_norm, label_mean, label_variance);
  }
  void persist(auto& keep) { serialize(keep); }
};

/// A linear model that learns a row at a time, knowing nothing of the data beforehand. Each weight
/// has a step of its own (AdaGrad) in its feature's own units (Ross, Mineiro and Langford's NAG):
///
///     w -= step g / (feature_scale^2 sqrt(squares))
///
/// A row's cost depends only on its non-zeros. Work on every weight waits for apply_deferred().
class OnlineModel {
 public:
  /// With `memory_rows` of 0, old rows are never forgotten.
  OnlineModel(ModelOptions options, Eigen::Index outputs, Eigen::Index features,
              double memory_rows);

  /// Averaging over this many replicas dilutes a step, so it is made longer.
  void set_replicas(std::size_t count) { replicas_ = static_cast<float>(count); }

  /// Throws Divergence.
  void learn(const SparseRows& rows, std::size_t row, double label, BatchStats& batch_stats);

  /// Applies the penalties, and the forgetting, that are due for the rows since the last call.
  void apply_deferred();

  /// Averages with a peer's state. Each weight moves towards the replica that has more evidence for
  /// it.
  void blend(const ReplicaState& theirs);

  [[nodiscard]] const ReplicaState& replica() const { return own_; }
  ReplicaState& replica() { return own_; }

 private:
  struct Entry {
    Eigen::Index column;
    float value;
    float inverse_scale;
  };

  void read_row(const SparseRows& rows, std::size_t row);
  void update_feature_scale(Eigen::Index column, float size);
  void note_label(double label);
  float find_derivatives(float label, BatchStats& batch_stats);
  void step(Eigen::Index output, float derivative, float error);
  [[nodiscard]] float base_step() const;

  ModelOptions options_;
  double memory_rows_;
  float replicas_ = 1;
  ReplicaState own_;
  std::vector<std::uint8_t> occurrences_;  ///< Of each feature, up to a limit.
  double deferred_rows_ = 0;

  // Scratch space for the current row.
  std::vector<Entry> entries_;
  std::vector<float> derivatives_;
  std::vector<float> moves_;
};

}  // namespace hearsay::internal
