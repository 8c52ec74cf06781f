#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "data/dataset.h"

namespace hearsay::internal {

/// One column's statistics over all rows. A value that a sparse row leaves out counts as zero, and
/// each row counts by its weight.
struct ColumnStatistics {
  double mean = 0;
  double variance = 0;
  float min = 0;
  float max = 0;
  float share = 0;  ///< The fraction of rows in which the value is not zero.
  /// The approximate geometric mean of the non-zero magnitudes: a scale that outliers hardly
  /// affect.
  float typical = 0;

  bool operator==(const ColumnStatistics&) const = default;
  void serialize(auto& archive) { archive(mean, variance, min, max, share, typical); }
};

struct ClassCount {
  double label = 0;
  std::uint64_t rows = 0;
  double weight = 0;  ///< Of those rows together. Zero if the rows have no weights.

  [[nodiscard]] double total_weight() const {
    return weight > 0 ? weight : static_cast<double>(rows);
  }

  bool operator==(const ClassCount&) const = default;
  void serialize(auto& archive) {
    archive(label, rows);
    if (has_format(archive, 3)) {
      archive(weight);
    }
  }
};

/// Describes the rows' weights. All zero if the rows have none.
struct WeightSums {
  double sum = 0;
  double squares = 0;
  double max = 0;

  bool operator==(const WeightSums&) const = default;
  void serialize(auto& archive) { archive(sum, squares, max); }
};

struct ShardCount {
  std::uint64_t rows = 0;
  std::uint64_t shards = 0;  ///< The number of shards that have exactly `rows` rows.

  bool operator==(const ShardCount&) const = default;
  void serialize(auto& archive) { archive(rows, shards); }
};

/// The description of the data that nodes must agree on before they train. Each node describes its
/// own shard, and the merged descriptions describe all the data, so no row leaves its node.
struct Schema {
  std::uint64_t rows = 0;
  std::uint64_t non_zeros = 0;
  std::uint64_t width = 0;
  /// The index that the files use for feature 0. Empty if the format has no indices.
  std::optional<FeatureIndex> first_index;
  double largest_square_norm = 0;  ///< The largest squared norm of any row.
  /// The features that are non-zero in some row, ascending. Training ignores the rest.
  std::vector<FeatureIndex> features;
  std::vector<ColumnStatistics> statistics;  ///< One for each of `features`.
  ColumnStatistics label;
  std::vector<ClassCount> classes;  ///< Ascending; empty for regression.
  std::vector<ShardCount> shard_sizes;
  SharedEncoding encoding;
  WeightSums weights{};
  ColumnStatistics offset{};
  /// The share of the features' variance that lies along their first principal component, when each
  /// is divided by its range. It is the mean of each shard's estimate, and 0 if there is none.
  double principal_share = 0;

  [[nodiscard]] double total_weight() const {
    return weights.sum > 0 ? weights.sum : static_cast<double>(rows);
  }
  [[nodiscard]] bool has_offsets() const { return offset.min != 0 || offset.max != 0; }

  /// Whether the fields are consistent and within the limits. Call it on any schema from a peer.
  [[nodiscard]] bool is_valid() const;

  /// Whether both describe the same data. It leaves out `principal_share`, which is an estimate,
  /// and which older checkpoints lack.
  bool operator==(const Schema& other) const;
  void serialize(auto& archive) {
    archive(rows, non_zeros, width, first_index, largest_square_norm, features);
    if constexpr (requires { archive.write(std::span<const std::byte>()); }) {
      // The same bytes as field by field, which would be slow for millions of features.
      static_assert(sizeof(ColumnStatistics) == 2 * sizeof(double) + 4 * sizeof(float));
      archive(std::uint64_t{statistics.size()});
      archive.write(std::as_bytes(std::span(statistics)));
    } else {
      archive(statistics);
    }
    archive(label, classes, shard_sizes, encoding);
    if (has_format(archive, 3)) {
      archive(weights, offset);
    }
    if (has_format(archive, 6)) {
      archive(principal_share);
    }
  }
};

enum class Task { classification, regression };

/// Computes the schema of a dataset. A missing value counts as its column's mean in this dataset.
Schema describe(const Dataset& data, Task task);

/// Returns the schema of two sets of rows taken together. If either numbers its features from 0,
/// the result does. If their columns are incompatible, the result's Encoding::conflict says why.
Schema merge(const Schema& left, const Schema& right);

/// If `first_index` is lower than the schema's, returns the schema with its features renumbered to
/// start from `first_index`. Otherwise returns it unchanged.
Schema recounted_from(FeatureIndex first_index, Schema schema);

/// Returns the schema with an entry for every feature, including those that are zero in every row.
Schema with_every_feature(const Schema& schema);

}  // namespace hearsay::internal
