#pragma once

#include <stop_token>

#include "algorithms/model/matrix.h"
#include "algorithms/model/options.h"
#include "data/dataset.h"
#include "data/schema.h"

namespace hearsay::internal {

/// The model over the schema's features that minimises the objective on these rows, by accelerated
/// full-batch descent with restarts. Accurate for a smooth objective, and rough for a nonsmooth
/// one.
Matrix solve_centrally(ModelOptions options, Dataset rows, const Schema& schema,
                       const std::stop_token& interrupt = {});

}  // namespace hearsay::internal
