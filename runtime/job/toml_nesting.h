#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace hearsay::internal {

/// The limit on the parts of a dotted key, and on the depth of lists and inline tables.
inline constexpr std::size_t max_toml_nesting = 16;

/// The first line of TOML text that is nested past the limit. The parser recurses once for each
/// part of a dotted key and has no limit of its own, so this must be called before it.
std::optional<std::size_t> line_nested_too_deeply(std::string_view text);

}  // namespace hearsay::internal
