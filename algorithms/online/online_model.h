#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "algorithms/model/options.h"
#include "algorithms/online/replica_state.h"

namespace hearsay::internal {

/// A linear model that learns a row at a time, knowing nothing of the data beforehand. Each weight
/// has a step of its own (AdaGrad) in its feature's own units (Ross, Mineiro and Langford's NAG):
///
///     w -= step g / (feature_scale^2 sqrt(prior + squares))
///
/// A row's cost depends only on its non-zeros and on the features that are centred. Work on every
/// weight waits for apply_deferred().
///
/// The first rows decide the centres, and which labels are outliers. Until there are enough of them
/// the model is provisional: it keeps them, and learns from them all afresh after each one.
class OnlineModel {
 public:
  static constexpr double provisional_rows = 16;
  static bool is_provisional(const ReplicaState& state) { return state.rows < provisional_rows; }

  /// With `memory_rows` of 0, old rows are never forgotten.
  OnlineModel(ModelOptions options, Eigen::Index outputs, Eigen::Index features,
              double memory_rows);

  /// Call it before any row. `parameters` are over raw feature values.
  void start_from(Doubles parameters);

  /// Averaging over this many replicas dilutes a step, so it is made longer.
  void set_replicas(std::size_t count) { replicas_ = static_cast<float>(count); }

  /// Returns the row's scores from before it was learned from, which are valid until the next call.
  /// Throws Divergence.
  std::span<const double> learn(const Dataset& rows, std::size_t row, BatchStats& batch_stats);

  /// Applies the penalties, and the forgetting, that are due for the rows since the last call.
  void apply_deferred();

  /// Takes a peer's state in place of its own. Returns whether it has then added rows of its own.
  bool adopt(ReplicaState theirs);
  void blend(ReplicaState theirs);

  [[nodiscard]] State save() const { return own_.save(first_rows_); }
  void load(const State& state);

  [[nodiscard]] const ReplicaState& replica() const { return own_; }
  [[nodiscard]] RawModel raw() const { return own_.to_raw(std::sqrt(square_score_unit())); }

 private:
  struct Entry {
    Eigen::Index column;
    float value;
    float inverse_scale = 0;
  };

  struct Occurrences {
    std::uint8_t total = 0;     ///< Up to a limit.
    std::uint8_t tiny_run = 0;  ///< The latest ones that were all far below the feature's scale.
  };

  void prefetch(const SparseRows& rows, std::size_t row) const;
  void read_row(const SparseRows& rows, std::size_t row);
  void compute_scores();
  void count_loss(double label, double weight, BatchStats& batch_stats);

  void relearn_first_rows();
  void restart();
  void learn_first_rows();
  void index_centres();

  double admit_label(double label);
  [[nodiscard]] double clipped(double label) const;
  void update(double label, double weight);
  void update_feature_scale(Eigen::Index column, float size);
  void step(Eigen::Index output, float derivative, float weight, float error);

  [[nodiscard]] bool is_regression() const;
  [[nodiscard]] double square_score_unit() const {
    return is_regression() ? own_.label_variance : 1;
  }
  [[nodiscard]] float square_gradient_unit() const;
  [[nodiscard]] float base_step() const;

  ModelOptions options_;
  double memory_rows_;
  float replicas_ = 1;
  ReplicaState own_;
  std::vector<std::uint32_t>
      centre_places_;                     ///< For each feature, 1 + its place in the centres, or 0.
  std::vector<Occurrences> occurrences_;  ///< Of each feature.
  double deferred_rows_ = 0;
  double lone_deviation_ = 0;  ///< Of the one label so far that differed from all the others.
  bool has_initial_weights_ = false;

  Dataset first_rows_;  ///< Only while the model is provisional.

  // Scratch space for the current row.
  std::vector<Entry> entries_;
  std::vector<double> centred_;
  std::vector<float> derivatives_;
  std::vector<double> scores_;
  std::vector<float> moves_;
};

}  // namespace hearsay::internal
