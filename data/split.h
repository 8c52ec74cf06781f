#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "data/dataset.h"

namespace hearsay::internal {

/// The order in which rows are cut into equal blocks.
enum class Split { shuffled, contiguous, by_label };

/// Each node's rows. Every row goes to one node; the first nodes take the odd rows, one each.
std::vector<std::vector<RowIndex>> split_rows(std::span<const double> labels, Split split,
                                              std::size_t nodes, std::uint64_t seed);

}  // namespace hearsay::internal
