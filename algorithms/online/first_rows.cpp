#include "algorithms/online/first_rows.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace hearsay::internal {
namespace {

double median_of(std::vector<double>& values) {
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

}  // namespace

LabelSpread spread_of(std::vector<double> labels) {
  constexpr double max_upper_quartiles = 4;
  LabelSpread spread{median_of(labels)};
  for (double& label : labels) {
    label = std::abs(label - spread.median);
  }
  std::ranges::sort(labels);
  const double limit = max_upper_quartiles * labels[3 * (labels.size() - 1) / 4];
  for (const double deviation : labels) {
    spread.variance += std::pow(std::min(deviation, limit), 2) / static_cast<double>(labels.size());
  }
  return spread;
}

Centres feature_centres(const SparseRows& rows) {
  std::map<FeatureIndex, std::vector<double>> columns;
  for (std::size_t at = 0; at < rows.features.size(); ++at) {
    columns[rows.features[at]].push_back(rows.precise_value(at));
  }
  Centres centres;
  for (auto& [feature, values] : columns) {
    values.resize(rows.size());
    if (const double median = median_of(values); median != 0) {
      centres.features.push_back(feature);
      centres.values.push_back(median);
    }
  }
  return centres;
}

}  // namespace hearsay::internal
