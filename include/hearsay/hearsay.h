#pragma once

#include "hearsay/chaos.h"
#include "hearsay/job.h"
#include "hearsay/methods.h"
#include "hearsay/node.h"

namespace hearsay {

/// Returns the library's version, as "major.minor.patch".
HEARSAY_API const char* version();

}  // namespace hearsay
