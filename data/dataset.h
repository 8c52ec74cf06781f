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

/// Rows stored whole, one after another. A feature's value is the stored number times `unit`.
template <class Value>
struct DenseRows {
  std::size_t count = 0;
  std::size_t width = 0;
  float unit = 1;
  std::vector<Value> values;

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

  void reserve(std::size_t total) { reserve_in_large_pages(values, total); }

  void serialize(auto& archive) { archive(count, width, unit, values); }
};

/// Images stay as bytes: a quarter of the memory, and of the time spent fetching it.
using ByteRows = DenseRows<std::uint8_t>;
using FloatRows = DenseRows<float>;

/// Compressed sparse rows. No feature appears twice in a row.
struct SparseRows {
  std::size_t width = 0;
  std::vector<std::size_t> starts{0};
  std::vector<FeatureIndex> features;
  std::vector<float> values;
  FeatureIndex first_index = 1;  ///< What the file calls feature 0.

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }

  /// Calls visit(feature, value) for each stored value of a row.
  template <class Visit>
  void for_each(std::size_t index, Visit visit) const {
    for (std::size_t at = starts[index]; at < starts[index + 1]; ++at) {
      visit(features[at], values[at]);
    }
  }

  /// Adds a value to the row being built, and widens the rows to hold it.
  void add(FeatureIndex feature, float value) {
    features.push_back(feature);
    values.push_back(value);
    width = std::max(width, std::size_t{feature} + 1);
  }
  void end_row() { starts.push_back(values.size()); }

  /// Starts to fetch a row that will soon be read.
  [[gnu::always_inline]] void prefetch(std::size_t index) const {
    constexpr std::size_t values_in_line = 16;
    for (std::size_t at = starts[index]; at < starts[index + 1]; at += values_in_line) {
      __builtin_prefetch(&features[at]);
      __builtin_prefetch(&values[at]);
    }
  }

  /// Makes room for this many values in all.
  void reserve(std::size_t total);

  /// Adds the rows of `other` from `first` up to `end`. The width is left to the caller.
  void append(const SparseRows& other, std::size_t first, std::size_t end);

  void serialize(auto& archive) { archive(width, starts, features, values, first_index); }
};

using Rows = std::variant<SparseRows, ByteRows, FloatRows>;

struct Dataset {
  Rows rows;
  std::vector<double> labels;  ///< One per row, or none if the file has none.
  SharedEncoding encoding;

  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] std::size_t width() const;

  /// A copy of the chosen rows, in the order given. Needs labels.
  [[nodiscard]] Dataset select(std::span<const RowIndex> chosen) const;

  /// Adds another set's rows after these, which become sparse unless both are images of one size.
  void append(const Dataset& other);

  void serialize(auto& archive) { archive(rows, labels, encoding); }
};

/// Renumbers features by their position in `kept`, which is sorted, and drops all others.
void keep_features(Rows& rows, std::span<const FeatureIndex> kept);

enum class Gaps { filled, kept };

/// Whether conform() would change any number.
bool differs_from(FeatureIndex first_index, const SharedEncoding& encoding, const Dataset& data);

/// Numbers the features and labels as other rows do, and fills the gaps. Categories that `encoding`
/// lacks are dropped. Rows that were taken to count from 1 move up if `first_index` is 0.
void conform(FeatureIndex first_index, const SharedEncoding& encoding, Dataset& data,
             Gaps gaps = Gaps::filled);

/// Subtracts an amount from each feature, also where a sparse row leaves it out.
void subtract_from_features(Rows& rows, std::span<const float> amounts);

/// Stores sparse rows whole if that takes no more memory; the dense kernels are faster.
void densify_if_smaller(Rows& rows);

}  // namespace hearsay::internal
