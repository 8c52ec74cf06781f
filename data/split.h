#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "data/dataset.h"

namespace hearsay::internal {

/// How rows are ordered before they are cut into equal shards.
enum class Split { shuffled, contiguous, by_label };

/// Returns the row indices of each node's shard. Every row goes to exactly one node. If the rows do
/// not divide evenly, the first nodes get one extra row each.
std::vector<std::vector<RowIndex>> split_rows(std::span<const double> labels, Split split,
                                              std::size_t nodes, std::uint64_t seed);

}  // namespace hearsay::internal
