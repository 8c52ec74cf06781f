#pragma once

#include <filesystem>
#include <memory>
#include <string_view>

#include "data/text/byte_source.h"

namespace hearsay::internal {

/// Whether these first bytes are those of bzip2, xz, zstd or zip.
bool is_archive(std::string_view start);

/// Decompresses `packed`. A zip must hold one file, not counting hidden ones. `path` is for errors.
std::unique_ptr<ByteSource> from_archive(std::filesystem::path path,
                                         std::unique_ptr<ByteSource> packed);

}  // namespace hearsay::internal
