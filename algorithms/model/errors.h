#pragma once

#include "hearsay/methods/errors.h"

namespace hearsay::internal {

using methods::BadMessage;
using methods::Divergence;

}  // namespace hearsay::internal
