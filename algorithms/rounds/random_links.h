#pragma once

#include <cstdint>

#include "hearsay/methods/setup.h"

namespace hearsay::internal {

/// Whether a link is in use in a round (Duchi, Agarwal and Wainwright, section VII). Both ends work
/// it out from the seed, so they agree without a message and every round's matrix stays symmetric.
bool is_link_used(const methods::Setup& setup, methods::LinkChoice links, std::uint64_t round,
                  NodeId neighbour);

}  // namespace hearsay::internal
