#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <variant>
#include <vector>

#include "data/encoding.h"
#include "data/large_pages.h"

namespace hearsay::internal {

using RowIndex = std::uint32_t;

/// Dense rows, stored one after another. A feature's value is the stored number times `unit`.
template <class Value>
struct DenseRows {
  std::size_t count = 0;
  std::size_t width = 0;
  float unit = 1;
  std::vector<Value> values;
  std::vector<double> precise{};  ///< As in SparseRows.

  [[nodiscard]] std::size_t size() const { return count; }
  [[nodiscard]] std::span<const Value> row(std::size_t index) const {
    return std::span(values).subspan(index * width, width);
  }

  /// Calls visit(feature, value) for each stored value of a row.
  template <class Visit>
  void for_each(std::size_t index, Visit visit) const {
    FeatureIndex feature = 0;
    for (const Value value : row(index)) {
      visit(feature++, static_cast<float>(value) * unit);
    }
  }

  /// The same, with the values in 64 bits.
  template <class Visit>
  void for_each_precisely(std::size_t index, Visit visit) const {
    const std::size_t first = index * width;
    for (std::size_t at = 0; at < width; ++at) {
      visit(static_cast<FeatureIndex>(at),
            precise.empty() ? values[first + at] * double{unit} : precise[first + at]);
    }
  }

  void reserve(std::size_t total) { reserve_in_large_pages(values, total); }

  void serialize(auto& archive) { archive(count, width, unit, values, precise); }
};

/// Images are kept as bytes, which take a quarter of the memory and memory bandwidth of floats.
using ByteRows = DenseRows<std::uint8_t>;
using FloatRows = DenseRows<float>;

/// Compressed sparse rows. No feature appears twice in a row.
struct SparseRows {
  std::size_t width = 0;
  std::vector<std::size_t> starts{0};
  std::vector<FeatureIndex> features;
  std::vector<float> values;
  FeatureIndex first_index = 1;  ///< The index that the file uses for feature 0.
  /// `values` in 64 bits. Empty unless a value that came through add_precisely() needs them.
  std::vector<double> precise{};

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }

  /// Calls visit(feature, value) for each stored value of a row.
  template <class Visit>
  void for_each(std::size_t index, Visit visit) const {
    for (std::size_t at = starts[index]; at < starts[index + 1]; ++at) {
      visit(features[at], values[at]);
    }
  }

  /// The same, with the values in 64 bits.
  template <class Visit>
  void for_each_precisely(std::size_t index, Visit visit) const {
    const auto visit_all = [&](const auto* numbers) {
      for (std::size_t at = starts[index], end = starts[index + 1]; at < end; ++at) {
        visit(features[at], static_cast<double>(numbers[at]));
      }
    };
    precise.empty() ? visit_all(values.data()) : visit_all(precise.data());
  }

  [[nodiscard]] double precise_value(std::size_t at) const {
    return precise.empty() ? values[at] : precise[at];
  }

  /// Changes a stored value, and keeps its 64 bits if 32 would change it.
  void set_precisely(std::size_t at, double value);

  /// Adds a value to the row being built, and widens the rows to hold it.
  void add(FeatureIndex feature, float value) {
    features.push_back(feature);
    values.push_back(value);
    if (!precise.empty()) {
      precise.push_back(value);
    }
    width = std::max(width, std::size_t{feature} + 1);
  }

  void add_precisely(FeatureIndex feature, double value) {
    add(feature, static_cast<float>(value));
    if (values.back() != value) {
      set_precisely(values.size() - 1, value);
    }
  }
  void end_row() { starts.push_back(values.size()); }

  /// Starts loading a row into the cache, ahead of reading it.
  [[gnu::always_inline]] void prefetch(std::size_t index) const {
    constexpr std::size_t values_in_line = 16;
    for (std::size_t at = starts[index]; at < starts[index + 1]; at += values_in_line) {
      __builtin_prefetch(&features[at]);
      __builtin_prefetch(&values[at]);
    }
  }

  /// Reserves memory for `total` values, counted over all rows.
  void reserve(std::size_t total);

  /// Appends the rows of `other` from `first` up to `end`. The caller must update `width`.
  void append(const SparseRows& other, std::size_t first, std::size_t end);

  void serialize(auto& archive) { archive(width, starts, features, values, first_index, precise); }
};

using Rows = std::variant<SparseRows, ByteRows, FloatRows>;

inline bool has_precise_values(const Rows& rows) {
  return std::visit([](const auto& stored) { return !stored.precise.empty(); }, rows);
}

struct Dataset {
  Rows rows;
  std::vector<double> labels;  ///< One per row. Empty if the file has no labels.
  SharedEncoding encoding;
  std::vector<double> weights{};  ///< One per row, or empty. A weight of 2 is the row twice.
  std::vector<double> offsets{};  ///< One per row, or empty. It is added to the row's score.
  /// The rows of a shard that are only scored. It has one element or none.
  std::vector<Dataset> held_out{};

  [[nodiscard]] double weight_of(std::size_t row) const {
    return weights.empty() ? 1 : weights[row];
  }
  [[nodiscard]] double offset_of(std::size_t row) const {
    return offsets.empty() ? 0 : offsets[row];
  }
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] std::size_t width() const;

  /// Returns a copy of the chosen rows, in the order given, and no held-out ones. The dataset must
  /// have labels.
  [[nodiscard]] Dataset select(std::span<const RowIndex> chosen) const;

  /// Returns select() of each part, with less memory at the peak.
  [[nodiscard]] std::vector<Dataset> divide(std::span<const std::vector<RowIndex>> parts) &&;

  /// Appends another dataset's rows. The result is sparse unless both hold images of the same size.
  void append(const Dataset& other);
};

/// Renumbers features by their position in `kept`, which is sorted, and drops all others.
void keep_features(Rows& rows, std::span<const FeatureIndex> kept);

/// Whether conform() replaces missing values (NaN) with their column's mean.
enum class MissingValues { filled, kept };

/// Whether conform() would change any feature or label of `data`.
bool differs_from(FeatureIndex first_index, const SharedEncoding& encoding, const Dataset& data);

/// Renumbers the features and labels of `data` to match `encoding`, and fills in missing values.
/// Categories that `encoding` lacks are dropped. If `first_index` is 0 and the rows were read as
/// starting at 1, every feature index goes up by one.
void conform(FeatureIndex first_index, const SharedEncoding& encoding, Dataset& data,
             MissingValues missing = MissingValues::filled);

/// Subtracts amounts[feature] from each feature, including the implicit zeros of sparse rows. The
/// results are rounded to 32 bits.
Rows subtract_from_features(const Rows& rows, std::span<const float> amounts);

/// Converts sparse rows to dense if that takes no more memory, because the dense kernels are
/// faster.
void densify_if_smaller(Rows& rows);

}  // namespace hearsay::internal
