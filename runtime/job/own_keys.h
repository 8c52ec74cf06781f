#pragma once

#include <string>
#include <vector>

#include "algorithms/options.h"
#include "hearsay/algorithm.h"
#include "runtime/job/value.h"

// The job keys that a user's algorithm declares.

namespace hearsay::internal {

/// Sets the algorithm, and its keys' defaults. Throws InputError for a key that cannot be one.
void use_own_algorithm(const hearsay::Algorithm& algorithm, AlgorithmOptions& options);

/// Empty unless the algorithm is a user's.
std::span<const methods::Key> own_keys_of(const AlgorithmOptions& options);

/// Returns false unless `value` is for one of those keys, or is the algorithm's own name.
bool assign_own_key(const Value& value, AlgorithmOptions& options);

std::string toml_of(const methods::KeyValue& value);

}  // namespace hearsay::internal
