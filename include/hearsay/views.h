#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <variant>
#include <vector>

// Views of many rows in the caller's memory, in the layouts that arrays and data frames have. They
// do not own their numbers, which must outlive any call that is given them.
namespace hearsay {

using NumberView = std::variant<std::span<const double>, std::span<const float>>;
using IndexView = std::variant<std::span<const std::int32_t>, std::span<const std::int64_t>>;

/// A matrix of finite numbers, with a row for each example.
struct DenseView {
  NumberView values{};
  std::size_t rows = 0;
  std::size_t columns = 0;
  bool is_column_major = false;
};

/// The same as compressed sparse rows. Each row's indices must be ascending.
struct SparseView {
  IndexView starts{};  ///< Of each row, and then the end of the last.
  IndexView indices{};
  NumberView values{};
  std::size_t columns = 0;
};

/// For each row, the position of its text in `texts`, or -1 if it has none.
struct TextView {
  std::span<const std::int32_t> codes{};
  std::vector<std::string> texts{};
  bool are_dates = false;  ///< Such as 2024-01-31 10:00. Otherwise each text is a category.
  /// Set it to false for texts that spell numbers or truth values, so that 2.0 will match 2.
  bool is_exact = true;
};

/// A column of a table. A missing number is NaN.
struct ColumnView {
  std::string name{};
  std::variant<std::span<const double>, TextView> cells{};
};

using FeatureView = std::variant<DenseView, SparseView, std::vector<ColumnView>>;

/// Rows to train on.
struct DataView {
  FeatureView features{};
  ColumnView labels{};                ///< None may be missing.
  std::span<const double> weights{};  ///< May be empty. A row of weight 0 is left out.
};

}  // namespace hearsay
