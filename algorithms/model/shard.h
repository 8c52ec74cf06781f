#pragma once

#include <memory>
#include <vector>

#include "algorithms/model/loss_traits.h"
#include "data/dataset.h"
#include "data/schema.h"

namespace hearsay::internal {

/// A node's rows, over the schema's features. Copies share the rows, so a method and the finish
/// that follows it need no more memory than one of them.
class Shard {
 public:
  /// Throws std::invalid_argument if the data has a class that the schema lacks.
  Shard(Dataset data, const Schema& schema, Loss loss);

  [[nodiscard]] std::size_t size() const { return targets_->size(); }
  [[nodiscard]] const std::shared_ptr<const Rows>& rows() const { return rows_; }

  /// For each row, its class's position among the classes, or the value to regress on.
  [[nodiscard]] const std::vector<double>& targets() const { return *targets_; }

 private:
  std::shared_ptr<const Rows> rows_;
  std::shared_ptr<const std::vector<double>> targets_;
};

}  // namespace hearsay::internal
