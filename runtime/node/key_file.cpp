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

constexpr std::size_t largest_key_file_bytes = 4096;
constexpr std::size_t max_keys = 8;

using Keys = std::vector<net::ClusterKey>;

/// Writes a private file beside `path`, and has `install` put it in place, so that it appears whole
/// or not at all. Throws std::system_error.
void write_keys(const Keys& keys, const std::filesystem::path& path, auto install) {
  std::string draft = path.string() + ".XXXXXX";
  const std::string action = "cannot write " + path.string();
  const Descriptor file(checked(mkostemp(draft.data(), O_CLOEXEC), action));
  const std::shared_ptr<const char> remove_draft(draft.c_str(), unlink);
  for (const net::ClusterKey& key : keys) {
    write_all(file, fmt::format("{}\n{:02x}\n", key_heading, fmt::join(key.bytes, "")), path);
  }
  checked(fsync(file.get()), action);
  checked(install(draft.c_str()), action);
}

/// Returns false if the file exists. Throws std::system_error.
bool try_to_write_key(const std::filesystem::path& path) {
  bool is_new = true;
  write_keys({net::ClusterKey::random()}, path, [&](const char* draft) {
    is_new = link(draft, path.c_str()) == 0;
    return is_new || errno == EEXIST ? 0 : -1;
  });
  return is_new;
}

void replace_keys(const Keys& keys, const std::filesystem::path& path) {
  try {
    const std::filesystem::path target = canonical(path);
    write_keys(keys, target, [&](const char* draft) {
      struct stat old {};
      const bool is_alike = stat(target.c_str(), &old) == 0 &&
                            chown(draft, old.st_uid, old.st_gid) == 0 &&
                            chmod(draft, old.st_mode) == 0;
      return is_alike ? rename(draft, target.c_str()) : -1;
    });
  } catch (const std::system_error& error) {
    throw InputError(error.what());
  }
}

std::optional<net::ClusterKey> parse_key(std::string_view digits) {
  net::ClusterKey key;
  bool is_key = digits.size() == 2 * key.bytes.size();
  for (std::size_t at = 0; is_key && at < key.bytes.size(); ++at) {
    const char* pair = &digits[2 * at];
    is_key = std::from_chars(pair, pair + 2, key.bytes.at(at), 16).ptr == pair + 2;
  }
  return is_key ? std::optional(key) : std::nullopt;
}

std::filesystem::path personal_key_path() {
  const char* state = secure_getenv("XDG_STATE_HOME");
  const char* home = secure_getenv("HOME");
  const passwd* user = getpwuid(getuid());
  const std::filesystem::path own(home != nullptr ? home : (user != nullptr ? user->pw_dir : "/"));
  return (state != nullptr && *state == '/' ? state : own / ".local/state") /
         "hearsay/loopback.key";
}

Keys personal_key() {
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
  return read_keys(path);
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

Keys read_keys(const std::filesystem::path& path) {
  if (struct stat status{}; stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
                            (status.st_mode & (S_IROTH | S_IWOTH)) != 0) {
    throw InputError(path.string() +
                     ": other users can read or write this key; run chmod 600 on it");
  }
  std::istringstream words(std::string(InputFile(path).read(largest_key_file_bytes)));
  const std::string not_a_key = path.string() + ": not a cluster key; hearsay keygen writes one";
  Keys keys;
  for (std::string heading; words >> heading;) {
    std::string digits;
    words >> digits;
    const auto key = heading == key_heading ? parse_key(digits) : std::nullopt;
    keys.push_back(key ? *key : throw InputError(not_a_key));
  }
  if (keys.size() > max_keys) {
    throw InputError(
        fmt::format("{}: {} keys are past the limit of {}", path.string(), keys.size(), max_keys));
  }
  return keys.empty() ? throw InputError(not_a_key) : keys;
}

void add_key(const std::filesystem::path& path) {
  Keys keys = read_keys(path);
  if (keys.size() == max_keys) {
    throw InputError(fmt::format("{} has {} keys, which is the limit; keygen --retire makes room",
                                 path.string(), max_keys));
  }
  keys.push_back(net::ClusterKey::random());
  replace_keys(keys, path);
}

void retire_old_keys(const std::filesystem::path& path) {
  replace_keys({read_keys(path).back()}, path);
}

Credentials credentials_of(const JobConfig& job) {
  if (job.network.insecure) {
    return {};
  }
  if (job.network.key_file.empty()) {
    return {personal_key(), true};
  }
  return {read_keys(job.network.key_file)};
}

}  // namespace hearsay::internal
