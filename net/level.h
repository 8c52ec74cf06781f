#pragma once

#include <cstdint>

namespace hearsay::net {

/// How much a remark matters to whoever runs the node.
enum class Level : std::uint8_t { debug, info, warning, error };

}  // namespace hearsay::net
