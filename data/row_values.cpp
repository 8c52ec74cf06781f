#include "data/row_values.h"

#include <algorithm>
#include <array>
#include <cstdint>

#include "data/limits.h"

namespace hearsay::internal {
namespace {

/// Hashed features come in random order, so a comparison sort mispredicts half of its branches. A
/// short row is instead sorted by counting the smaller keys, which the compiler vectorises.
void sort_by_feature(RowValues& values) {
  constexpr std::size_t max_short = 64;
  const auto fits_key = [](const FeatureValue& value) { return value.feature <= limits::features; };
  if (values.size() > max_short || !std::ranges::all_of(values, fits_key)) {
    std::ranges::sort(values, {}, &FeatureValue::feature);
    return;
  }
  const std::size_t count = values.size();
  const std::size_t padded = (count + 3) / 4 * 4;
  std::array<std::int32_t, max_short> keys;
  std::array<double, max_short> unsorted;
  std::fill_n(keys.begin(), padded, INT32_MAX);
  for (std::size_t at = 0; at < count; ++at) {
    keys[at] = static_cast<std::int32_t>(values[at].feature * max_short + at);
    unsorted[at] = values[at].value;
  }
  for (std::size_t at = 0; at < count; ++at) {
    std::uint32_t rank = 0;
    for (std::size_t other = 0; other < padded; ++other) {
      rank += keys[other] < keys[at] ? 1U : 0U;
    }
    values[rank].feature = static_cast<FeatureIndex>(keys[at]) / max_short;
    values[rank].value = unsorted[at];
  }
}

}  // namespace

void sum_repeats(RowValues& values) {
  if (!std::ranges::is_sorted(values, {}, &FeatureValue::feature)) {
    sort_by_feature(values);
  }
  if (std::ranges::adjacent_find(values, {}, &FeatureValue::feature) == values.end()) {
    return;
  }
  std::size_t kept = 0;
  for (const FeatureValue next : values) {
    if (kept > 0 && values[kept - 1].feature == next.feature) {
      values[kept - 1].value += next.value;
    } else {
      values[kept++] = next;
    }
  }
  values.resize(kept);
}

}  // namespace hearsay::internal
