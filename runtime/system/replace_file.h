#pragma once

#include <filesystem>
#include <string_view>

#include "runtime/system/descriptor.h"

namespace hearsay::internal {

/// The kind of crash that a written file must survive: of this process, or of the whole machine.
enum class Durability { process, machine };

struct Replacement {
  Durability durability = Durability::process;
  std::filesystem::path keep_old_as;  ///< If not empty, the old file is renamed to this.
};

/// Replaces a file atomically, creating its directory if necessary. A concurrent reader sees either
/// the old text or the new, and so does a reader after a failure. Throws std::system_error.
void replace_file(const std::filesystem::path& target, std::string_view text,
                  const Replacement& how = {});

/// The temporary file that replace_file() writes before renaming it to `target`.
inline std::filesystem::path temporary_path_of(std::filesystem::path target) {
  return target += ".partial";
}

/// Writes all of `text`. `path` is used only in the error message. Throws std::system_error.
void write_all(const Descriptor& file, std::string_view text, const std::filesystem::path& path);

}  // namespace hearsay::internal
