#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "data/dataset.h"

namespace hearsay::internal {

/// One column's statistics over all rows; a value that a sparse row leaves out counts as zero.
struct ColumnStatistics {
  double mean = 0;
  double variance = 0;
  float min = 0;
  float max = 0;
  float share = 0;  ///< Of the rows in which it is not zero.
  float typical =
      0;  ///< About the geometric mean of its size in those, which outliers hardly move.

  bool operator==(const ColumnStatistics&) const = default;
  void serialize(auto& archive) { archive(mean, variance, min, max, share, typical); }
};

struct ClassCount {
  double label = 0;
  std::uint64_t rows = 0;

  bool operator==(const ClassCount&) const = default;
  void serialize(auto& archive) { archive(label, rows); }
};

struct ShardCount {
  std::uint64_t rows = 0;
  std::uint64_t shards = 0;  ///< That have that many.

  bool operator==(const ShardCount&) const = default;
  void serialize(auto& archive) { archive(rows, shards); }
};

/// What nodes must agree on before they train. Each describes its own shard, and merging the
/// descriptions gives that of all the data, so no row leaves its node.
struct Schema {
  std::uint64_t rows = 0;
  std::uint64_t non_zeros = 0;
  std::uint64_t width = 0;
  std::optional<FeatureIndex> first_index;  ///< What the files call feature 0, if they number any.
  double largest_square_norm = 0;           ///< Of any row.
  /// The features that are non-zero in some row, ascending. Training ignores the rest.
  std::vector<FeatureIndex> features;
  std::vector<ColumnStatistics> statistics;  ///< One for each of `features`.
  ColumnStatistics label;
  std::vector<ClassCount> classes;  ///< Ascending; empty for regression.
  std::vector<ShardCount> shard_sizes;
  SharedEncoding encoding;

  /// Whether the fields fit each other and the limits. Check a schema that came from a peer.
  [[nodiscard]] bool is_valid() const;

  bool operator==(const Schema&) const = default;
  void serialize(auto& archive) {
    archive(rows, non_zeros, width, first_index, largest_square_norm, features, statistics, label,
            classes, shard_sizes, encoding);
  }
};

enum class Task { classification, regression };

/// A gap counts as the mean of its column in these rows.
Schema describe(const Dataset& data, Task task);

/// The schema of two sets of rows taken together. If either counts its features from 0, both do.
/// If their columns do not fit, the encoding says why.
Schema merge(const Schema& left, const Schema& right);

/// The same schema, of rows that count from `first_index` if that is lower.
Schema recounted_from(FeatureIndex first_index, Schema schema);

/// The same, with the features that are zero in every row listed too.
Schema with_every_feature(const Schema& schema);

}  // namespace hearsay::internal
