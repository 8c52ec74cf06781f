#include "data/holdout.h"

#include <algorithm>
#include <numeric>

namespace hearsay::internal {

void hold_out(double share, Task task, Random random, Dataset& shard) {
  std::vector<RowIndex> order(shard.size());
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  const auto stratum_of = [&](RowIndex row) {
    return task == Task::classification ? shard.labels[row] : 0;
  };
  std::ranges::stable_sort(order, {}, stratum_of);

  // Rounding at random keeps the share right over many small shards.
  const double rounding = random.uniform();
  std::vector<RowIndex> kept;
  std::vector<RowIndex> held;
  for (std::size_t at = 0; at < order.size(); ++at) {
    const bool is_first = at == 0 || stratum_of(order[at]) != stratum_of(order[at - 1]);
    const bool is_due =
        static_cast<double>(held.size()) + rounding < share * static_cast<double>(at + 1);
    (is_due && !is_first ? held : kept).push_back(order[at]);
  }
  if (held.empty()) {
    return;
  }
  std::ranges::sort(kept);
  std::ranges::sort(held);
  Dataset rest = shard.select(kept);
  rest.held_out.push_back(shard.select(held));
  if (auto* sparse = std::get_if<SparseRows>(&rest.rows)) {
    sparse->width = shard.width();
  }
  shard = std::move(rest);
}

}  // namespace hearsay::internal
