#pragma once

#include "algorithms/model/options.h"
#include "data/schema.h"

namespace hearsay::internal {

/// The constants that the papers assume known, bounded from the schema, on the raw features and in
/// the norm that goes with the prox.
struct Bounds {
  double radius = 1;      ///< R: psi(x*) is at most R^2 / 2.
  double lipschitz = 1;   ///< L: no row's gradient is longer, nor is its noise.
  double smoothness = 1;  ///< K: no gradient changes faster. L / R for a nonsmooth loss.
  bool is_nonsmooth = false;
};

Bounds bounds_of(const ModelOptions& options, const Schema& schema);

}  // namespace hearsay::internal
