#pragma once

#include <cstdint>
#include <string>

#include "data/dataset.h"

namespace hearsay::internal {

/// Identifies a data set by its size and a hash, such as "400 rows (8c1d...)". The hash covers
/// every label and a sample of the rows, and is the same for dense and sparse storage. Differences
/// in other rows show up in the schema.
std::string digest_of(const Dataset& data);

/// The hash alone.
std::uint64_t hash_of(const Dataset& data);

}  // namespace hearsay::internal
