#pragma once

#include "algorithms/model/options.h"
#include "data/schema.h"
#include "hearsay/methods/tuning.h"

namespace hearsay::internal {

using methods::Bounds;

Bounds bounds_of(const ModelOptions& options, const Schema& schema);

}  // namespace hearsay::internal
