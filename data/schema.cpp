#include "data/schema.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <iterator>
#include <limits>
#include <map>
#include <numeric>
#include <tuple>

#include "data/limits.h"
#include "data/principal_share.h"

namespace hearsay::internal {
namespace {

/// Combines the statistics of two groups of rows. The formula (Chan, Golub and LeVeque) stays
/// accurate when the mean is large.
ColumnStatistics pool(const ColumnStatistics& left, double left_weight,
                      const ColumnStatistics& right, double right_weight) {
  if (left_weight == 0 || right_weight == 0) {
    return left_weight == 0 ? right : left;
  }
  const double share = right_weight / (left_weight + right_weight);
  const double gap = right.mean - left.mean;
  const double right_filled = share * right.share;
  const double filled = (1 - share) * left.share + right_filled;
  const double part = filled > 0 ? right_filled / filled : 0;
  const double typical = part == 0 || part == 1
                             ? (part == 0 ? left : right).typical
                             : std::pow(left.typical, 1 - part) * std::pow(right.typical, part);
  return {left.mean + share * gap,
          (1 - share) * left.variance + share * right.variance + share * (1 - share) * gap * gap,
          std::min(left.min, right.min),
          std::max(left.max, right.max),
          static_cast<float>(filled),
          static_cast<float>(typical)};
}

/// Accumulates a column's non-zero values. Sums are relative to the first value, to avoid
/// cancellation.
class ColumnSums {
 public:
  void add(float value, double weight) {
    if (count_++ == 0) {
      first_ = min_ = max_ = value;
    }
    const double offset = double{value} - first_;
    weight_ += weight;
    sum_ += weight * offset;
    squares_ += weight * offset * offset;
    bits_ += std::bit_cast<std::uint32_t>(std::abs(value));
    min_ = std::min(min_, value);
    max_ = std::max(max_, value);
  }

  [[nodiscard]] std::uint32_t count() const { return count_; }

  [[nodiscard]] ColumnStatistics padded_with_zeros(const Schema& schema) const {
    const double count = count_ > 0 ? weight_ : 1;
    const double offset = sum_ / count;
    const double variance = std::max(0.0, squares_ / count - offset * offset);
    const auto typical =
        std::bit_cast<float>(static_cast<std::uint32_t>(bits_ / std::max(count_, 1U)));
    const double of_zeros =
        count_ < schema.rows ? std::max(0.0, schema.total_weight() - weight_) : 0;
    return pool({first_ + offset, variance, min_, max_, 1, typical}, weight_, {}, of_zeros);
  }

 private:
  double weight_ = 0;
  double sum_ = 0;
  double squares_ = 0;
  /// The sum of the values' bit patterns. A float's bits approximate its logarithm, so this gives a
  /// geometric mean without calling log().
  std::uint64_t bits_ = 0;
  float first_ = 0;
  float min_ = 0;
  float max_ = 0;
  std::uint32_t count_ = 0;
};

constexpr std::uint32_t unseen_feature = std::numeric_limits<std::uint32_t>::max();

/// Numbers the features that a shard stores, because the width may be larger by millions. Returns
/// how many there are.
std::uint32_t number_stored_features(const SparseRows& rows, std::vector<std::uint32_t>& slots) {
  std::vector<char> is_stored(rows.width);
  for (const FeatureIndex feature : rows.features) {
    is_stored[feature] = 1;
  }
  std::uint32_t count = 0;
  for (const char stored : is_stored) {
    slots.push_back(stored != 0 ? count++ : unseen_feature);
  }
  return count;
}

template <class Value>
std::uint32_t number_stored_features(const DenseRows<Value>& rows,
                                     std::vector<std::uint32_t>& slots) {
  slots.resize(rows.width);
  std::iota(slots.begin(), slots.end(), 0);
  return static_cast<std::uint32_t>(rows.width);
}

template <class StoredRows>
void describe_features(const StoredRows& rows, const Dataset& data, Schema& schema) {
  std::vector<std::uint32_t> slots;
  reserve_in_large_pages(slots, rows.width);
  std::vector<ColumnSums> sums;
  const std::uint32_t stored = number_stored_features(rows, slots);
  resize_in_large_pages(sums, stored);
  // The sums of wide data are not in the cache, so they are fetched a few rows early.
  const bool fetches_ahead = stored > 10'000;
  const std::vector<double> fills = Recoding(*schema.encoding, *schema.encoding).fills;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    if (fetches_ahead && index + 2 < rows.size()) {
      rows.for_each(index + 2, [&](FeatureIndex at, float) { __builtin_prefetch(&slots[at]); });
      rows.for_each(index + 1,
                    [&](FeatureIndex at, float) { __builtin_prefetch(&sums[slots[at]]); });
    }
    double square_norm = 0;
    const double weight = data.weight_of(index);
    rows.for_each(index, [&](FeatureIndex feature, float value) {
      value = std::isnan(value) ? static_cast<float>(fills[feature]) : value;
      if (value != 0) {
        square_norm += double{value} * value;
        sums[slots[feature]].add(value, weight);
      }
    });
    schema.largest_square_norm = std::max(schema.largest_square_norm, square_norm);
  }
  reserve_in_large_pages(schema.statistics, stored);
  for (FeatureIndex feature = 0; feature < rows.width; ++feature) {
    if (slots[feature] != unseen_feature && sums[slots[feature]].count() > 0) {
      const ColumnSums& column = sums[slots[feature]];
      schema.features.push_back(feature);
      schema.statistics.push_back(column.padded_with_zeros(schema));
      schema.non_zeros += column.count();
    }
  }
}

class ClassCounter {
 public:
  void add(const ClassCount& more) {
    ClassCount& count = by_label_[more.label];
    count = {more.label, count.rows + more.rows, count.weight + more.weight};
  }

  [[nodiscard]] std::vector<ClassCount> ascending() const {
    std::vector<ClassCount> classes;
    classes.reserve(by_label_.size());
    for (const auto& [label, count] : by_label_) {
      classes.push_back(count);
    }
    return classes;
  }

 private:
  std::map<double, ClassCount> by_label_;
};

WeightSums combined(const WeightSums& left, const WeightSums& right) {
  return {left.sum + right.sum, left.squares + right.squares, std::max(left.max, right.max)};
}

/// Looks up a schema's statistics for features in ascending order. A feature that the schema lacks
/// gets zeros.
class StatisticsCursor {
 public:
  explicit StatisticsCursor(const Schema& schema) : schema_(schema) {}

  ColumnStatistics take(FeatureIndex feature) {
    const bool present = at_ < schema_.features.size() && schema_.features[at_] == feature;
    return present ? schema_.statistics[at_++] : ColumnStatistics{};
  }

 private:
  const Schema& schema_;
  std::size_t at_ = 0;
};

/// Returns the schema that the same rows have after conversion to `encoding`, which must be a merge
/// of their own encoding with others.
Schema recoded(const Schema& schema, const SharedEncoding& encoding) {
  Schema moved = schema;
  moved.encoding = encoding;
  if (!encoding->conflict.empty()) {
    return moved;
  }
  const Recoding recoding(*schema.encoding, *encoding);
  for (ClassCount& count : moved.classes) {
    count.label = recoding.labels.empty() ? count.label
                                          : recoding.labels[static_cast<std::size_t>(count.label)];
  }
  if (schema.encoding->columns.empty()) {
    return moved;
  }
  std::map<FeatureIndex, ColumnStatistics> statistics;
  for (std::size_t at = 0; at < schema.features.size(); ++at) {
    const auto [entry, is_new] =
        statistics.emplace(recoding.features[schema.features[at]], schema.statistics[at]);
    if (!is_new) {  // Two spellings of one category, which no row has both of.
      const double share = std::min(1.0, entry->second.mean + schema.statistics[at].mean);
      entry->second = {share, share * (1 - share), 0, 1, static_cast<float>(share), 1};
    }
  }
  statistics.erase(Recoding::dropped);
  moved.width = encoding->features();
  moved.features.clear();
  moved.statistics.clear();
  for (const auto& [feature, column] : statistics) {
    moved.features.push_back(feature);
    moved.statistics.push_back(column);
  }
  return moved;
}

bool fits_encoding(const Schema& schema) {
  const Encoding& encoding = *schema.encoding;
  const auto is_named = [&](const ClassCount& count) {
    return count.label >= 0 && count.label < static_cast<double>(encoding.class_names.size()) &&
           count.label == std::floor(count.label);
  };
  return encoding.is_valid() &&
         (!encoding.conflict.empty() ||
          ((encoding.columns.empty() || encoding.features() == schema.width) &&
           (encoding.class_names.empty() || std::ranges::all_of(schema.classes, is_named))));
}

}  // namespace

bool Schema::is_valid() const {
  const auto out_of_order = [](const ClassCount& first, const ClassCount& second) {
    return first.label >= second.label;
  };
  const auto has_valid_weight = [](const ClassCount& count) { return count.weight >= 0; };
  return std::min({weights.sum, weights.squares, weights.max, principal_share}) >= 0 &&
         principal_share <= 1 && std::ranges::all_of(classes, has_valid_weight) &&
         width <= limits::features + 1 && first_index.value_or(0) <= 1 &&
         classes.size() <= limits::classes &&
         (classes.size() <= 2 || classes.size() * width <= limits::weights) &&
         statistics.size() == features.size() && (features.empty() || features.back() < width) &&
         std::ranges::adjacent_find(features, std::greater_equal{}) == features.end() &&
         std::ranges::adjacent_find(classes, out_of_order) == classes.end() && fits_encoding(*this);
}

bool Schema::operator==(const Schema& other) const {
  const auto facts = [](const Schema& of) {
    return std::tie(of.rows, of.non_zeros, of.width, of.first_index, of.largest_square_norm,
                    of.features, of.statistics, of.label, of.classes, of.shard_sizes, of.encoding,
                    of.weights, of.offset);
  };
  return facts(*this) == facts(other);
}

Schema describe(const Dataset& data, Task task) {
  Schema schema;
  schema.rows = data.size();
  schema.width = std::max<std::size_t>(data.width(), data.encoding->hashed_features);
  schema.encoding = data.encoding;
  if (task == Task::regression && !data.encoding->spellings.empty()) {
    Encoding plain = *data.encoding;
    plain.spellings.clear();
    schema.encoding = SharedEncoding(std::move(plain));
  }
  if (const auto* sparse = std::get_if<SparseRows>(&data.rows);
      sparse != nullptr && data.width() > 0 && data.encoding->columns.empty()) {
    schema.first_index = sparse->first_index;
  }
  schema.shard_sizes = {{schema.rows, 1}};
  for (const double weight : data.weights) {
    schema.weights = combined(schema.weights, {weight, weight * weight, weight});
  }
  std::visit([&](const auto& rows) { describe_features(rows, data, schema); }, data.rows);
  schema.principal_share = estimate_principal_share(data.rows, schema);

  ColumnSums label_sums;
  ColumnSums offset_sums;
  ClassCounter counter;
  for (std::size_t row = 0; row < data.labels.size(); ++row) {
    label_sums.add(static_cast<float>(data.labels[row]), data.weight_of(row));
    if (!data.offsets.empty()) {
      offset_sums.add(static_cast<float>(data.offsets[row]), data.weight_of(row));
    }
    if (task == Task::classification) {
      counter.add({data.labels[row], 1, data.weights.empty() ? 0 : data.weights[row]});
    }
  }
  schema.label = label_sums.padded_with_zeros(schema);
  schema.offset = offset_sums.padded_with_zeros(schema);
  schema.classes = counter.ascending();
  return schema;
}

Schema merge(const Schema& left, const Schema& right) {
  if (left.first_index && right.first_index && left.first_index != right.first_index) {
    return merge(recounted_from(0, left), recounted_from(0, right));
  }
  if (left.rows > 0 && right.rows > 0 && left.encoding != right.encoding) {
    const SharedEncoding encoding = merge(left.encoding, right.encoding);
    return merge(recoded(left, encoding), recoded(right, encoding));
  }
  Schema both;
  both.encoding = (left.rows > 0 ? left : right).encoding;
  both.first_index = left.first_index ? left.first_index : right.first_index;
  both.rows = left.rows + right.rows;
  both.non_zeros = left.non_zeros + right.non_zeros;
  both.width = std::max(left.width, right.width);
  both.largest_square_norm = std::max(left.largest_square_norm, right.largest_square_norm);
  both.label = pool(left.label, left.total_weight(), right.label, right.total_weight());
  both.offset = pool(left.offset, left.total_weight(), right.offset, right.total_weight());
  both.weights = combined(left.weights, right.weights);
  both.principal_share =
      std::lerp(left.principal_share, right.principal_share,
                static_cast<double>(right.rows) / std::max(1.0, static_cast<double>(both.rows)));

  std::ranges::set_union(left.features, right.features, std::back_inserter(both.features));
  StatisticsCursor from_left(left);
  StatisticsCursor from_right(right);
  reserve_in_large_pages(both.statistics, both.features.size());
  for (const FeatureIndex feature : both.features) {
    both.statistics.push_back(pool(from_left.take(feature), left.total_weight(),
                                   from_right.take(feature), right.total_weight()));
  }

  ClassCounter counter;
  for (const Schema* part : {&left, &right}) {
    for (const ClassCount& count : part->classes) {
      counter.add(count);
    }
  }
  both.classes = counter.ascending();

  both.shard_sizes = left.shard_sizes;
  for (const ShardCount& count : right.shard_sizes) {
    const auto same = std::ranges::find(both.shard_sizes, count.rows, &ShardCount::rows);
    (same == both.shard_sizes.end() ? both.shard_sizes.emplace_back(ShardCount{count.rows}) : *same)
        .shards += count.shards;
  }
  return both;
}

Schema recounted_from(FeatureIndex first_index, Schema schema) {
  if (schema.first_index > first_index) {
    for (FeatureIndex& feature : schema.features) {
      ++feature;
    }
    ++schema.width;
    schema.first_index = first_index;
  }
  return schema;
}

Schema with_every_feature(const Schema& schema) {
  Schema wide = schema;
  wide.features.clear();
  wide.statistics.clear();
  StatisticsCursor cursor(schema);
  for (FeatureIndex feature = 0; feature < schema.width; ++feature) {
    wide.features.push_back(feature);
    wide.statistics.push_back(cursor.take(feature));
  }
  return wide;
}

}  // namespace hearsay::internal
