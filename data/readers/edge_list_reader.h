#pragma once

#include <filesystem>

#include "data/edge_list.h"

namespace hearsay::internal {

/// Reads two nodes a line, gzipped or not. Throws InputError.
EdgeList read_edge_list(const std::filesystem::path& path);

}  // namespace hearsay::internal
