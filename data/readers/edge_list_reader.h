#pragma once

#include <filesystem>

#include "data/edge_list.h"

namespace hearsay::internal {

/// Reads a file with one edge, a pair of nodes, on each line. It may be gzipped. Throws InputError.
EdgeList read_edge_list(const std::filesystem::path& path);

}  // namespace hearsay::internal
