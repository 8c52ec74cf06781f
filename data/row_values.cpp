#include "data/row_values.h"

#include <algorithm>

namespace hearsay::internal {

void sum_repeats(RowValues& values) {
  if (!std::ranges::is_sorted(values, {}, &FeatureValue::feature)) {
    std::ranges::sort(values, {}, &FeatureValue::feature);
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
