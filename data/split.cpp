#include "data/split.h"

#include <algorithm>
#include <numeric>

#include "data/random.h"

namespace hearsay::internal {

std::vector<std::vector<RowIndex>> split_rows(std::span<const double> labels, Split split,
                                              std::size_t nodes, std::uint64_t seed) {
  std::vector<RowIndex> order(labels.size());
  std::iota(order.begin(), order.end(), 0);
  if (split == Split::shuffled) {
    Random(seed, Random::Stream::split).shuffle(order);
  } else if (split == Split::by_label) {
    std::stable_sort(order.begin(), order.end(),
                     [&](RowIndex left, RowIndex right) { return labels[left] < labels[right]; });
  }

  std::vector<std::vector<RowIndex>> shards;
  std::span<const RowIndex> rest = order;
  for (std::size_t nodes_left = nodes; nodes_left > 0; --nodes_left) {
    const auto block = rest.first((rest.size() + nodes_left - 1) / nodes_left);
    shards.emplace_back(block.begin(), block.end());
    rest = rest.subspan(block.size());
  }
  return shards;
}

}  // namespace hearsay::internal
