#pragma once

#include <string>

#include "data/dataset.h"

namespace hearsay::internal {

/// Such as "400 rows (8c1d...)": a hash of every label and of some rows, whatever form they are
/// held in. The schema covers the rest.
std::string digest_of(const Dataset& data);

}  // namespace hearsay::internal
