#pragma once

#include <memory>
#include <vector>

#include "algorithms/model/weighting.h"
#include "data/dataset.h"
#include "data/schema.h"

namespace hearsay::internal {

/// A node's rows, over the schema's features. Copies share the rows, so a method and the finish
/// that follows it need no more memory than one of them.
class Shard {
 public:
  /// Throws std::invalid_argument if the data has a class that the schema lacks.
  Shard(Dataset data, const Schema& schema, const ModelOptions& options);
  Shard(Dataset data, const Schema& schema, Loss loss)
      : Shard(std::move(data), schema, ModelOptions{.loss = loss}) {}

  [[nodiscard]] std::size_t size() const { return data_->labels.size(); }
  [[nodiscard]] std::shared_ptr<const Rows> shared_rows() const { return rows_; }
  [[nodiscard]] const Rows& rows() const { return *rows_; }

  /// For each row, its class's position among the classes, or the value to regress on.
  [[nodiscard]] const std::vector<double>& targets() const { return data_->labels; }

  /// Whether every row has the weight 1 in the objective, and no offset.
  [[nodiscard]] bool is_plain() const {
    return data_->weights.empty() && data_->offsets.empty() && weighting_.class_factors.empty();
  }
  [[nodiscard]] double own_weight(RowIndex row) const { return data_->weight_of(row); }
  /// The row's weight in the objective.
  [[nodiscard]] double weight(RowIndex row) const {
    return weighting_.of_row(own_weight(row), targets()[row]);
  }
  [[nodiscard]] double offset(RowIndex row) const { return data_->offset_of(row); }

  /// See LossShape::power.
  [[nodiscard]] double loss_power() const { return loss_power_; }

  /// The rows that are only scored. Null if there are none.
  [[nodiscard]] const Shard* held_out() const { return held_out_.get(); }

  /// A copy that lets go of the features, for a holder that has its own version of them.
  [[nodiscard]] Shard without_rows() const;

 private:
  std::shared_ptr<const Rows> rows_;
  std::shared_ptr<const Dataset> data_;  ///< Without its rows.
  Weighting weighting_;
  double loss_power_;
  std::shared_ptr<const Shard> held_out_;
};

}  // namespace hearsay::internal
