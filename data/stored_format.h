#pragma once

#include <cstdint>

namespace hearsay::internal {

/// Whether an archive holds the fields that this checkpoint format added. Only the archive of an
/// older checkpoint does not.
bool has_format(const auto& archive, std::uint32_t format) {
  if constexpr (requires { archive.format; }) {
    return archive.format >= format;
  } else {
    return true;
  }
}

}  // namespace hearsay::internal
