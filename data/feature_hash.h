#pragma once

#include <cstdint>
#include <string_view>

#include "data/encoding.h"

namespace hearsay::internal {

inline constexpr std::uint32_t default_hashed_features = 1U << 18U;

/// Maps a name to a feature. The name may be given in pieces, so that nothing is allocated. The
/// hash is 64-bit FNV-1a, followed by the first half of SplitMix64's finaliser. Saved models depend
/// on all of this.
class FeatureHash {
 public:
  [[nodiscard]] constexpr FeatureHash then(std::string_view piece) const {
    FeatureHash longer = *this;
    for (const char byte : piece) {
      longer.state_ = (longer.state_ ^ static_cast<unsigned char>(byte)) * 0x100000001b3U;
    }
    return longer;
  }

  /// A category is a feature of its own, with the value 1.
  [[nodiscard]] constexpr FeatureHash category(std::string_view text) const {
    return then("=").then(text);
  }

  [[nodiscard]] constexpr FeatureIndex among(std::uint32_t features) const {
    const std::uint64_t mixed = (state_ ^ (state_ >> 30U)) * 0xbf58476d1ce4e5b9U;
    return static_cast<FeatureIndex>(((mixed >> 32U) * features) >> 32U);
  }

 private:
  std::uint64_t state_ = 0xcbf29ce484222325U;
};

}  // namespace hearsay::internal
