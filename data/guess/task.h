#pragma once

#include <optional>
#include <span>
#include <string>

#include "data/dataset.h"

// Guesses whether labels are classes. `share` is the part of the job's shards that `sets` holds: a
// host sees only its own, and those may lack most of the classes.
namespace hearsay::internal {

/// If the labels look like a quantity, returns the reason, such as "663 different numbers in 1460
/// rows".
std::optional<std::string> why_quantity(std::span<const Dataset> sets, double share = 1);

/// If there are too many distinct labels for them to be classes, returns the reason, such as "more
/// than 1000 different labels".
std::optional<std::string> why_not_classes(std::span<const Dataset> sets);

/// Whether so many text labels are more like ids or free text than like classes.
bool are_too_many_names(std::size_t classes, std::size_t rows, double share = 1);

}  // namespace hearsay::internal
