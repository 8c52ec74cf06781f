#pragma once

#include <span>

#include "algorithms/model/matrix.h"
#include "algorithms/model/options.h"
#include "algorithms/row_source.h"

namespace hearsay::internal {

/// All that one replica tells another.
struct ReplicaState {
  Matrix weights;
  Matrix squares;          ///< Each weight's sum of square gradients, in units of its reach.
  Matrix feature_scale;    ///< One row: each feature's largest value, but for outliers.
  double rows = 0;         ///< That an average replica has learned from.
  double square_norm = 0;  ///< The mean over those rows, in units of reach.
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
///     w -= step g / (reach^2 sqrt(squares))
///
/// A row costs its non-zeros. What touches every weight waits for settle().
class OnlineModel {
 public:
  /// With `memory_rows` of 0, nothing fades.
  OnlineModel(ModelOptions options, Eigen::Index outputs, Eigen::Index features,
              double memory_rows);

  /// Averaging over this many replicas dilutes a step, so it is made longer.
  void set_replicas(std::size_t count) { replicas_ = static_cast<float>(count); }

  /// Throws Divergence.
  void learn(const SparseRows& rows, std::size_t row, double label, BatchStats& batch_stats);

  /// Applies the penalties, and the forgetting, that are due for the rows since the last call.
  void apply_deferred();

  /// Moves halfway to a peer's knowledge, or further for a weight that the peer knows better.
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

  // Of the row in hand.
  std::vector<Entry> entries_;
  std::vector<float> derivatives_;
  std::vector<float> moves_;
};

}  // namespace hearsay::internal
