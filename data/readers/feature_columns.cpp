#include "data/readers/feature_columns.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "data/parallel.h"

namespace hearsay::internal {
namespace {

/// Calls visit(feature, value) for each of a row's values that is not zero.
void for_each_in_row(std::span<const FeatureColumn> columns, std::size_t row, auto visit) {
  for (FeatureIndex first = 0; const FeatureColumn& column : columns) {
    if (!column.numbers.empty()) {
      if (column.numbers[row] != 0) {
        visit(first, column.numbers[row]);
      }
    } else if (!column.word_starts.empty()) {
      for (std::size_t at = column.word_starts[row]; at < column.word_starts[row + 1]; ++at) {
        visit(first + column.ones[at], 1.0);
      }
    } else if (column.width > 0 && column.ones[row] != FeatureColumn::no_category) {
      visit(first + column.ones[row], 1.0);
    }
    first += static_cast<FeatureIndex>(column.width);
  }
}

bool needs_64_bits(const FeatureColumn& column) {
  return std::ranges::any_of(column.numbers, [](double number) {
    return static_cast<float>(number) != number && !std::isnan(number);
  });
}

}  // namespace

void set_mean(std::span<const double> numbers, const Dataset& data, Column& column) {
  double sum = 0;
  double weight = 0;
  for (std::size_t row = 0; row < numbers.size(); ++row) {
    if (!std::isnan(numbers[row])) {
      sum += data.weight_of(row) * numbers[row];
      weight += data.weight_of(row);
      ++column.count;
    }
  }
  column.mean = weight > 0 ? sum / weight : 0;
  column.weight = data.weights.empty() ? 0 : weight;
}

SparseRows to_rows(std::span<const FeatureColumn> columns, std::size_t row_count) {
  const std::size_t rows_per_task = 1 + cells_per_task / std::max<std::size_t>(columns.size(), 1);
  const auto for_each_row = [&](auto work) {
    for_each_in_parallel((row_count + rows_per_task - 1) / rows_per_task, [&](std::size_t task) {
      const std::size_t end = std::min(row_count, (task + 1) * rows_per_task);
      for (std::size_t row = task * rows_per_task; row < end; ++row) {
        work(row);
      }
    });
  };
  SparseRows rows;
  for (const FeatureColumn& column : columns) {
    rows.width += column.width;
  }
  resize_in_large_pages(rows.starts, row_count + 1);
  for_each_row([&](std::size_t row) {
    std::size_t count = 0;
    for_each_in_row(columns, row, [&](FeatureIndex /*feature*/, double /*value*/) { ++count; });
    rows.starts[row + 1] = count;
  });
  std::partial_sum(rows.starts.begin(), rows.starts.end(), rows.starts.begin());

  // Fresh memory is slow to touch, so two threads share that too.
  const std::size_t total = rows.starts.back();
  const bool is_precise = std::ranges::any_of(columns, needs_64_bits);
  const auto allocate = [&](std::size_t half) {
    if (half == 0) {
      resize_in_large_pages(rows.features, total);
      resize_in_large_pages(rows.values, total);
    } else if (is_precise) {
      resize_in_large_pages(rows.precise, total);
    }
  };
  for_each_in_parallel(2, allocate, total > cells_per_task ? parallel_workers() : 1);

  for_each_row([&](std::size_t row) {
    std::size_t at = rows.starts[row];
    for_each_in_row(columns, row, [&](FeatureIndex feature, double value) {
      if (is_precise) {
        rows.precise[at] = value;
      }
      rows.features[at] = feature;
      rows.values[at++] = static_cast<float>(value);
    });
  });
  return rows;
}

}  // namespace hearsay::internal
