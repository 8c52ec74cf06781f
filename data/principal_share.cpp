#include "data/principal_share.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "data/random.h"

namespace hearsay::internal {
namespace {

double range_of(const ColumnStatistics& column) { return double{column.max} - column.min; }

/// Some rows, with each feature divided by its range, and numbered by its place in the schema.
class ScaledSample {
 public:
  ScaledSample(const Rows& rows, const Schema& schema, std::size_t first, std::size_t stride) {
    const auto add = [&](FeatureIndex feature, double value) {
      if (value == 0) {
        return;
      }
      const auto at = static_cast<std::size_t>(std::ranges::lower_bound(schema.features, feature) -
                                               schema.features.begin());
      if (at < schema.features.size() && schema.features[at] == feature &&
          range_of(schema.statistics[at]) > 0) {
        const ColumnStatistics& column = schema.statistics[at];
        entries_.push_back(
            {size_, at, (std::isnan(value) ? column.mean : value) / range_of(column)});
      }
    };
    for (std::size_t row = first; row < schema.rows; row += stride, ++size_) {
      std::visit([&](const auto& stored) { stored.for_each_precisely(row, add); }, rows);
    }
  }

  /// The rows' positions along a direction, less their mean.
  [[nodiscard]] std::vector<double> project(const std::vector<double>& direction) const {
    std::vector<double> scores(size_);
    for (const Entry& entry : entries_) {
      scores[entry.row] += entry.value * direction[entry.column];
    }
    const double mean = std::reduce(scores.begin(), scores.end()) / static_cast<double>(size_);
    std::ranges::transform(scores, scores.begin(), [mean](double score) { return score - mean; });
    return scores;
  }

  /// Sets the sample's features in `direction` to random numbers. The others must be zero.
  void draw(std::vector<double>& direction) const {
    for (const Entry& entry : entries_) {
      direction[entry.column] = to_unit_interval(shared_bits(0, 0, entry.column)) - 0.5;
    }
  }

  /// One step of the power method. Returns the new direction's squared length.
  double multiply_by_covariance(std::vector<double>& direction) const {
    const std::vector<double> scores = project(direction);
    for (const Entry& entry : entries_) {
      direction[entry.column] = 0;
    }
    for (const Entry& entry : entries_) {
      direction[entry.column] += entry.value * scores[entry.row];
    }
    const std::vector<double> next = project(direction);
    return std::inner_product(scores.begin(), scores.end(), next.begin(), 0.0);
  }

 private:
  struct Entry {
    std::size_t row;
    std::size_t column;
    double value;
  };

  std::size_t size_ = 0;
  std::vector<Entry> entries_;
};

}  // namespace

double estimate_principal_share(const Rows& rows, const Schema& schema) {
  constexpr std::size_t min_rows = 16;
  constexpr std::size_t max_rows_per_half = 1024;
  constexpr std::size_t max_values_per_half = 1U << 16U;
  constexpr int power_steps = 6;
  if (schema.rows < min_rows) {
    return 0;
  }
  const std::size_t stride =
      std::clamp(std::max(schema.rows / max_rows_per_half, schema.non_zeros / max_values_per_half),
                 std::size_t{2}, schema.rows / (min_rows / 2));
  const ScaledSample fitted(rows, schema, 0, stride);
  std::vector<double> direction(schema.features.size());
  fitted.draw(direction);
  double square_length = 0;
  for (int step = 0; step < power_steps; ++step) {
    square_length = fitted.multiply_by_covariance(direction);
  }

  const std::vector<double> scores = ScaledSample(rows, schema, 1, stride).project(direction);
  const double along = std::inner_product(scores.begin(), scores.end(), scores.begin(), 0.0) /
                       static_cast<double>(scores.size() - 1) / square_length;
  double total = 0;
  for (const ColumnStatistics& column : schema.statistics) {
    total += range_of(column) > 0 ? column.variance / range_of(column) / range_of(column) : 0;
  }
  return square_length > 0 && total > 0 ? std::min(along / total, 1.0) : 0;
}

}  // namespace hearsay::internal
