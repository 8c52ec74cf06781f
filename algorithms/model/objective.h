#pragma once

#include <span>
#include <vector>

#include "algorithms/model/matrix.h"
#include "algorithms/model/options.h"
#include "algorithms/model/shard.h"

namespace hearsay::internal {

/// The loss over one node's rows. Its columns are the schema's features, then the intercept.
class ShardObjective {
 public:
  /// `shifts`, if given, are subtracted from the features.
  ShardObjective(const Shard& shard, const Schema& schema, Loss loss,
                 std::span<const float> shifts = {}, const hearsay::Objective* custom = nullptr);
  ShardObjective(Dataset data, const Schema& schema, Loss loss)
      : ShardObjective(Shard(std::move(data), schema, loss), schema, loss) {}

  [[nodiscard]] Loss loss() const { return loss_; }
  [[nodiscard]] const Rows& rows() const { return *rows_; }
  [[nodiscard]] std::size_t size() const { return targets_.size(); }

  /// A model, or a gradient, of zeros.
  [[nodiscard]] Matrix zeros() const { return Matrix::Zero(outputs_, columns_); }

  /// Adds the gradient of each row in the batch to `gradient`, and returns the sum of their losses.
  /// If the loss has scores, only the intercept and the features that those rows store are
  /// read or written.
  double add_gradients(const Matrix& parameters, std::span<const RowIndex> batch, Matrix& gradient);

  double sum_losses(const Matrix& parameters, std::span<const RowIndex> batch);

  /// The loss's derivative in each score of the last batch.
  [[nodiscard]] const Matrix& derivatives() const { return derivatives_; }

 private:
  double sum_terms(const Matrix& parameters, std::span<const RowIndex> batch, Matrix* gradient);

  double weigh_rows(std::span<const RowIndex> batch);

  Loss loss_;
  const hearsay::Objective* custom_;
  Eigen::Index outputs_;
  Eigen::Index columns_;
  std::shared_ptr<const Rows> rows_;
  Shard labels_;  ///< Without its rows.
  double max_derivative_;
  std::vector<float> targets_;
  std::vector<float> batch_targets_;
  Matrix derivatives_;
};

/// A node's term of a custom objective. Adds its subgradient to `gradient`, unless that is null.
double evaluate(const hearsay::Objective& custom, NodeId node, const Matrix& parameters,
                Matrix* gradient);

/// Sets `scores` to each output's score for each row in the batch.
void score_rows(const Matrix& parameters, const Rows& rows, std::span<const RowIndex> batch,
                Matrix& scores);

/// The same, but under the distance loss a row's score is its square distance from the weights.
void score_rows(Loss loss, const Matrix& parameters, const Rows& rows,
                std::span<const RowIndex> batch, Matrix& scores);

}  // namespace hearsay::internal
