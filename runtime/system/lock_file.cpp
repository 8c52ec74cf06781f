#include "runtime/system/lock_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

namespace hearsay::internal {
namespace {

bool is_at(const Descriptor& file, const std::filesystem::path& path) {
  struct stat opened {};
  struct stat named {};
  return fstat(file.get(), &opened) == 0 && stat(path.c_str(), &named) == 0 &&
         opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

}  // namespace

std::optional<LockFile> LockFile::try_lock(const std::filesystem::path& path) {
  // The last holder may remove the file between its opening and its locking.
  constexpr int max_attempts = 10;
  for (int attempt = 0; attempt < max_attempts; ++attempt) {
    Descriptor file(checked(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666), "open"));
    if (flock(file.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      break;
    }
    if (is_at(file, path)) {
      return LockFile(path, std::move(file));
    }
  }
  return std::nullopt;
}

LockFile::~LockFile() {
  if (file_.get() >= 0 && is_at(file_, path_)) {
    unlink(path_.c_str());
  }
}

}  // namespace hearsay::internal
