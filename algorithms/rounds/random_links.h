#pragma once

#include <cstdint>

#include "algorithms/node_setup.h"

namespace hearsay::internal {

/// Whether a link is in use in a round (Duchi, Agarwal and Wainwright, section VII). Both ends work
/// it out from the seed, so they agree without a message and every round's matrix stays symmetric.
bool is_link_used(const NodeSetup& setup, LinkChoice links, std::uint64_t round, NodeId neighbour);

/// A lower bound on the spectral gap of E[P(t)' P(t)], which takes the place of P's in the theory.
double expected_gap(const NodeSetup& setup);

}  // namespace hearsay::internal
