#pragma once

#include <span>
#include <vector>

#include "data/dataset.h"

namespace hearsay::internal {

/// One column of a table as features, with no need for its text any more.
struct FeatureColumn {
  static constexpr FeatureIndex no_category = Recoding::dropped;

  std::size_t width = 0;        ///< How many features it has.
  std::vector<double> numbers;  ///< For a number or a date: each row's, or NaN if it is missing.
  /// Otherwise the features that are 1: for a category one for each row, and for words any number.
  std::vector<FeatureIndex> ones;
  std::vector<std::size_t> word_starts;  ///< For words: where each row's begin, and then the end.
};

/// Sets a column's mean, count and weight from its numbers. `data` gives the rows' weights.
void set_mean(std::span<const double> numbers, const Dataset& data, Column& column);

/// Joins the columns into rows, on all cores. Zeros are left out.
SparseRows to_rows(std::span<const FeatureColumn> columns, std::size_t row_count);

/// A table is shared out among threads in tasks of about this many cells.
inline constexpr std::size_t cells_per_task = std::size_t{1} << 15U;

}  // namespace hearsay::internal
