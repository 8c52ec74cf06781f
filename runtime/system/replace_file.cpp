#include "runtime/system/replace_file.h"

#include <fcntl.h>

namespace hearsay::internal {

void write_all(const Descriptor& file, std::string_view text, const std::filesystem::path& path) {
  while (!text.empty()) {
    const auto written = ::write(file.get(), text.data(), text.size());
    text.remove_prefix(static_cast<std::size_t>(checked(written, "cannot write " + path.string())));
  }
}

void replace_file(const std::filesystem::path& target, std::string_view text,
                  const Replacement& how) {
  const std::filesystem::path temporary = temporary_path_of(target);
  const std::string action = "cannot write " + target.string();
  const bool syncs = how.durability == Durability::machine;
  create_directories(target.parent_path());
  try {
    const Descriptor file(
        checked(open(temporary.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666), action));
    write_all(file, text, target);
    checked(syncs ? fdatasync(file.get()) : 0, action);
    if (!how.keep_old_as.empty() && exists(target)) {
      rename(target, how.keep_old_as);
    }
    rename(temporary, target);
  } catch (const std::system_error&) {
    unlink(temporary.c_str());
    throw;
  }
  if (syncs) {
    // A failure here is harmless: after a power cut the directory would point to the old files,
    // which are intact.
    fsync(Descriptor(open(target.parent_path().c_str(), O_RDONLY | O_CLOEXEC)).get());
  }
}

}  // namespace hearsay::internal
