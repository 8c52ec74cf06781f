#pragma once

#include <filesystem>
#include <optional>

#include "runtime/system/descriptor.h"

namespace hearsay::internal {

/// Excludes other holders, in any process, while it exists. It locks a file that is open for
/// writing, because NFS honours no other exclusive lock. The file is removed afterwards.
class LockFile {
 public:
  /// Returns nothing if the file is locked already. On a file system without locks it always
  /// succeeds. Throws std::system_error.
  static std::optional<LockFile> try_lock(const std::filesystem::path& path);

  LockFile(LockFile&&) noexcept = default;
  LockFile& operator=(LockFile&&) = delete;
  ~LockFile();

 private:
  LockFile(std::filesystem::path path, Descriptor file)
      : path_(std::move(path)), file_(std::move(file)) {}

  std::filesystem::path path_;
  Descriptor file_;
};

}  // namespace hearsay::internal
