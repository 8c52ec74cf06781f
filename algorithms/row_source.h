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

/// Where a node that serves gets its rows and shows its model. No call waits for either side.
class RowSource {
 public:
  RowSource() = default;
  RowSource(const RowSource&) = delete;
  RowSource& operator=(const RowSource&) = delete;
  virtual ~RowSource() = default;

  /// Replaces the rows, which are done with, by all that have come since. They are sparse, and a
  /// class's label is its position. If there are none, the node is nudged when there are.
  virtual void take(Dataset& rows) = 0;

  virtual void count(const BatchStats& batch_stats) = 0;
  virtual void count_exchange() = 0;

  /// A model that has learned from every row counted so far. Returns false if it cannot be shown
  /// yet.
  virtual bool publish(const Matrix& parameters) = 0;
};

}  // namespace hearsay::internal
