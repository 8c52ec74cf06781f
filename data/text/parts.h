#pragma once

#include <filesystem>
#include <vector>

namespace hearsay::internal {

/// The files that a path stands for: itself, or the visible files of a folder or a glob, sorted by
/// name. A path that exists is never taken for a glob. Throws InputError if there are none.
std::vector<std::filesystem::path> list_parts(const std::filesystem::path& path);

/// Whether the path exists, or is a glob that matches something.
bool has_parts(const std::filesystem::path& path);

}  // namespace hearsay::internal
