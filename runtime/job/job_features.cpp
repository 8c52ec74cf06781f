#include "runtime/job/job_features.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

std::vector<double> largest_magnitudes(const JobData& data) {
  std::vector<double> largest(data.width);
  const auto add_rows = [&](const auto& rows) {
    for (std::size_t row = 0; row < rows.size(); ++row) {
      rows.for_each_precisely(row, [&](FeatureIndex feature, double value) {
        largest[feature] = std::max(largest[feature], std::abs(value));
      });
    }
  };
  for (const Dataset& shard : data.shards) {
    std::visit(add_rows, shard.rows);
  }
  return largest;
}

}  // namespace

void check_no_feature_underflows(const ModelOptions& model, bool has_all_rows, JobData& data) {
  const bool is_penalised = model.l2 > 0 || model.l1 > 0 || model.tunes_penalty();
  if ((is_penalised && !model.standardize) ||
      std::ranges::none_of(data.shards, has_precise_values, &Dataset::rows)) {
    return;
  }
  for (std::size_t feature = 0; const double largest : largest_magnitudes(data)) {
    if (largest > 0 && static_cast<float>(largest) == 0) {
      std::string fault = fmt::format(
          "{} has no value above {:.2g}{}, which is too small to learn from; scale it up",
          data.encoding->name_of(feature, data.first_index), largest, has_all_rows ? "" : " here");
      if (has_all_rows) {
        throw InputError(fault);
      }
      data.warnings.push_back(std::move(fault));
      return;
    }
    ++feature;
  }
}

}  // namespace hearsay::internal
