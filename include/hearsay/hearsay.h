#pragma once

#include "hearsay/job.h"
#include "hearsay/node.h"

namespace hearsay {

/// Such as "0.2.0".
HEARSAY_API const char* version();

}  // namespace hearsay
