#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <span>

#include "algorithms/model/batches.h"
#include "algorithms/model/objective.h"

namespace hearsay::internal {

/// A node's supply of rows: its shard over and over, or a stream that never repeats.
class Feed {
 public:
  /// Gives that many new rows.
  using Stream = std::function<ShardObjective(std::size_t)>;

  /// With a stream, the objective's own rows are never used.
  Feed(ShardObjective objective, Random random, Stream stream = {})
      : objective_(std::move(objective)),
        batches_(objective_.size(), random),
        stream_(std::move(stream)) {}

  /// Holds the rows that the last batch refers to.
  ShardObjective& objective() { return objective_; }

  /// How many rows next() gives when it is asked for `size`.
  [[nodiscard]] std::size_t batch_size(std::size_t size) const {
    return stream_ ? size : std::min(size, objective_.size());
  }

  /// The next `size` rows, or the whole shard if it is no larger. Valid until the next call.
  std::span<const RowIndex> next(std::size_t size) {
    return stream_ ? next_in_sequence(size) : batches_.next(size);
  }

  /// The next `size` rows of a sequence that is the same for any batch sizes. None if the shard
  /// is empty.
  std::span<const RowIndex> next_in_sequence(std::size_t size) {
    if (!stream_) {
      return batches_.next_in_sequence(size);
    }
    objective_ = stream_(size);
    fresh_.resize(size);
    std::iota(fresh_.begin(), fresh_.end(), 0);
    return fresh_;
  }

 private:
  ShardObjective objective_;
  Batches batches_;
  Stream stream_;
  std::vector<RowIndex> fresh_;
};

}  // namespace hearsay::internal
