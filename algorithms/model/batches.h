#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "data/dataset.h"
#include "data/random.h"

namespace hearsay::internal {

/// Splits a shard's rows into batches, reshuffling after each pass. Every row is then seen equally
/// often, which cancels much of the noise that sampling with replacement leaves.
class Batches {
 public:
  Batches(std::size_t rows, Random random) : order_(rows), position_(rows), random_(random) {
    std::iota(order_.begin(), order_.end(), 0);
  }

  /// The next `size` rows, or the whole shard if it is no larger. Valid until the next call.
  std::span<const RowIndex> next(std::size_t size) {
    return size >= order_.size() ? order_ : next_in_sequence(size);
  }

  /// The next `size` rows, over as many passes as that takes. None if there are no rows.
  std::span<const RowIndex> next_in_sequence(std::size_t size) {
    batch_.resize(order_.empty() ? 0 : size);
    for (RowIndex& row : batch_) {
      if (position_ == order_.size()) {
        random_.shuffle(order_);
        position_ = 0;
      }
      row = order_[position_++];
    }
    return batch_;
  }

 private:
  std::vector<RowIndex> order_;
  std::size_t position_;
  std::vector<RowIndex> batch_;
  Random random_;
};

}  // namespace hearsay::internal
