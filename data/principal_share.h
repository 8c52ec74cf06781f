#pragma once

#include "data/schema.h"

namespace hearsay::internal {

/// Estimates Schema::principal_share from a sample of the rows, given the rest of their schema. The
/// direction is found on half of them and measured on the other half, so that few rows give too
/// low a share, and not the high one that they would fit by chance.
double estimate_principal_share(const Rows& rows, const Schema& schema);

}  // namespace hearsay::internal
