#pragma once

#include <cstdint>

#include "algorithms/model/matrix.h"
#include "data/dataset.h"

namespace hearsay::internal {

/// Rows that were scored, and then learned from.
struct BatchStats {
  std::uint64_t rows = 0;
  std::uint64_t correct = 0;
  double loss_sum = 0;
};

/// Supplies an online node with rows, and receives its model and statistics. No call blocks.
class RowSource {
 public:
  RowSource() = default;
  RowSource(const RowSource&) = delete;
  RowSource& operator=(const RowSource&) = delete;
  virtual ~RowSource() = default;

  /// Replaces `rows` with all the rows that have arrived since the last call. They are sparse, and
  /// a class label is the class's index. If there are none, the node is notified when some arrive.
  virtual void take(Dataset& rows) = 0;

  virtual void count(const BatchStats& batch_stats) = 0;
  virtual void count_exchange() = 0;

  /// Publishes a model that has learned from every row counted so far. Returns false if it cannot
  /// be published yet.
  virtual bool publish(const Matrix& parameters) = 0;
};

}  // namespace hearsay::internal
