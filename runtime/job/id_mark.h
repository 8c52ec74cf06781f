#pragma once

#include <filesystem>
#include <string_view>

#include "hearsay/basics.h"

// A path may hold the mark {id}, or {id:05} for five digits, which stands for a node's id.
namespace hearsay::internal {

bool has_id_mark(std::string_view path);

/// Replaces each mark with the id. For {id}, it adds leading zeros if only such a file exists.
std::filesystem::path with_id(const std::filesystem::path& path, NodeId id);

}  // namespace hearsay::internal
