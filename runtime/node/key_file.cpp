#include "runtime/node/key_file.h"

#include <charconv>
#include <cstdlib>
#include <sstream>

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <pwd.h>
#include <sys/stat.h>

#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "runtime/system/replace_file.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t largest_key_file_bytes = 1024;

/// The file appears whole or not at all. Returns false if it exists. Throws std::system_error.
bool try_to_write_key(const std::filesystem::path& path) {
  std::string draft = path.string() + ".XXXXXX";
  const std::string action = "cannot write " + path.string();
  const Descriptor file(checked(mkostemp(draft.data(), O_CLOEXEC), action));
  const std::shared_ptr<const char> remove_draft(draft.c_str(), unlink);
  write_all(
      file,
      fmt::format("{}\n{:02x}\n", key_heading, fmt::join(net::ClusterKey::random().bytes, "")),
      path);
  checked(fsync(file.get()), action);
  const int linked = link(draft.c_str(), path.c_str());
  return (linked == 0 || errno != EEXIST) && checked(linked, action) == 0;
}

std::filesystem::path personal_key_path() {
  const char* state = secure_getenv("XDG_STATE_HOME");
  const char* home = secure_getenv("HOME");
  const passwd* user = getpwuid(getuid());
  const std::filesystem::path own(home != nullptr ? home : (user != nullptr ? user->pw_dir : "/"));
  return (state != nullptr && *state == '/' ? state : own / ".local/state") /
         "hearsay/loopback.key";
}

net::ClusterKey personal_key() {
  const std::filesystem::path path = personal_key_path();
  try {
    if (!exists(path)) {
      create_directories(path.parent_path());
      try_to_write_key(path);  // If several nodes start together, one of them writes it.
    }
  } catch (const std::system_error& error) {
    throw InputError(
        fmt::format("the job has no network.key_file, and a default key cannot be stored in {}: {}",
                    path.parent_path().string(), error.code().message()));
  }
  return read_key(path);
}

}  // namespace

void write_new_key(const std::filesystem::path& path) {
  try {
    if (!try_to_write_key(path)) {
      throw InputError(path.string() + " exists already, and keygen never overwrites a file");
    }
  } catch (const std::system_error& error) {
    throw InputError(error.what());
  }
}

net::ClusterKey read_key(const std::filesystem::path& path) {
  if (struct stat status{}; stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
                            (status.st_mode & (S_IROTH | S_IWOTH)) != 0) {
    throw InputError(path.string() +
                     ": other users can read or write this key; run chmod 600 on it");
  }
  std::istringstream words(std::string(InputFile(path).read(largest_key_file_bytes)));
  std::string heading;
  std::string digits;
  std::string rest;
  words >> heading >> digits >> rest;
  net::ClusterKey key;
  bool is_key = heading == key_heading && digits.size() == 2 * key.bytes.size() && rest.empty();
  for (std::size_t at = 0; is_key && at < key.bytes.size(); ++at) {
    const char* pair = &digits[2 * at];
    is_key = std::from_chars(pair, pair + 2, key.bytes.at(at), 16).ptr == pair + 2;
  }
  if (!is_key) {
    throw InputError(path.string() + ": not a cluster key; hearsay keygen writes one");
  }
  return key;
}

Credentials credentials_of(const JobConfig& job) {
  if (job.network.insecure) {
    return {};
  }
  if (job.network.key_file.empty()) {
    return {personal_key(), true};
  }
  return {read_key(job.network.key_file)};
}

}  // namespace hearsay::internal
