#pragma once

#include <vector>

#include "algorithms/row_source.h"
#include "algorithms/state.h"

namespace hearsay::internal {

/// The values that a replica subtracts from the features and the label, so that a large offset
/// neither slows learning nor costs digits.
struct Centres {
  double label = 0;
  std::vector<FeatureIndex> features;  ///< Ascending. The rest are not centred.
  std::vector<double> values;          ///< One for each of them.

  /// Any order serves to let two replicas choose the same centres.
  // NOLINTNEXTLINE(modernize-use-nullptr): the 0 is in the comparison that the compiler writes.
  auto operator<=>(const Centres&) const = default;
  void serialize(auto& archive) { archive(label, features, values); }
};

/// A feature's scale is wrong, and was set by an outlier, if it is this many times too large.
inline constexpr float wrong_scale_ratio = 16;

/// The state that replicas exchange.
struct ReplicaState {
  Matrix weights;        ///< The intercept is that of the centred features and label.
  Matrix squares;        ///< Each weight's sum of squared gradients, in feature_scale units.
  Matrix feature_scale;  ///< One row: each centred feature's largest magnitude, ignoring outliers.
  double rows = 0;       ///< The mean number of rows that a replica has learned from.
  double square_norm = 0;  ///< The mean squared norm of those rows, in feature_scale units.
  double label_mean = 0;
  double label_variance = 0;
  Centres centres{};
  Doubles initial{};  ///< The raw model that it started from, if any, while it is provisional.

  static ReplicaState zeros(Eigen::Index outputs, Eigen::Index columns);

  /// Call it on any state from a peer.
  [[nodiscard]] bool is_valid_beside(const ReplicaState& own) const;

  /// Changes the centres, and the intercept with them, so that no score changes.
  void recentre(const Centres& next);

  /// `score_unit` is the size of a difference in scores that matters.
  [[nodiscard]] RawModel to_raw(double score_unit) const;

  /// Averages with a peer's state. Each weight moves towards the replica that has more evidence for
  /// it.
  void blend(ReplicaState theirs);

  void serialize(auto& archive) {
    archive(weights, squares, feature_scale, rows, square_norm, label_mean, label_variance, centres,
            initial);
  }

  /// `first_rows` are those of a provisional model.
  [[nodiscard]] State save(const Dataset& first_rows) const;

  /// Returns the first rows. Throws std::invalid_argument for a state of another shape.
  Dataset load(const State& state);
};

/// For each output, what the centres add to a raw model's intercept.
Eigen::ArrayXd intercept_shift(const Centres& centres, const auto& weights) {
  Eigen::ArrayXd shift = Eigen::ArrayXd::Constant(weights.rows(), -centres.label);
  for (std::size_t at = 0; at < centres.features.size(); ++at) {
    shift += centres.values[at] * weights.col(centres.features[at]).template cast<double>();
  }
  return shift;
}

}  // namespace hearsay::internal
