#include "runtime/job/digest.h"

#include <fmt/format.h>
#include <xxhash.h>

namespace hearsay::internal {

std::uint64_t hash_of(const Dataset& data) {
  constexpr std::size_t rows_sampled = 64;
  std::vector<double> numbers = data.labels;
  numbers.insert(numbers.end(), data.weights.begin(), data.weights.end());
  numbers.insert(numbers.end(), data.offsets.begin(), data.offsets.end());
  for (std::size_t row = 0; row < data.size(); row += 1 + data.size() / rows_sampled) {
    const auto add = [&](FeatureIndex feature, float value) {
      if (value != 0) {
        numbers.insert(numbers.end(), {static_cast<double>(feature), value});
      }
    };
    std::visit([&](const auto& rows) { rows.for_each(row, add); }, data.rows);
  }
  return XXH3_64bits(numbers.data(), numbers.size() * sizeof(double));
}

std::string digest_of(const Dataset& data) {
  return fmt::format("{} rows ({:016x})", data.size(), hash_of(data));
}

}  // namespace hearsay::internal
