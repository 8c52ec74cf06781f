#pragma once

#include <filesystem>
#include <string_view>

#include "runtime/system/descriptor.h"

namespace hearsay::internal {

/// What a file must outlast.
enum class Durability { process, machine };

struct Replacement {
  Durability durability = Durability::process;
  std::filesystem::path keep_old_as;  ///< May be empty.
};

/// Replaces a file whole, making its directory if need be: a reader, or a failure, finds the old
/// text or the new. Throws std::system_error.
void replace_file(const std::filesystem::path& target, std::string_view text,
                  const Replacement& how = {});

/// Where the new text is written first.
inline std::filesystem::path draft_of(std::filesystem::path target) { return target += ".partial"; }

/// `path` is for the message. Throws std::system_error.
void write_all(const Descriptor& file, std::string_view text, const std::filesystem::path& path);

}  // namespace hearsay::internal
