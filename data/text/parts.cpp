#include "data/text/parts.h"

#include <algorithm>
#include <string>

#include <fmt/format.h>
#include <fnmatch.h>

#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t max_parts = 100'000;

using Paths = std::vector<std::filesystem::path>;

bool is_present(const std::filesystem::path& path) {
  std::error_code ignored;
  return exists(path, ignored);
}

bool is_folder(const std::filesystem::path& path) {
  std::error_code ignored;
  return is_directory(path, ignored);
}

/// Checksums and markers such as _SUCCESS have such names.
bool is_hidden_file(const std::filesystem::path& path) {
  return path.filename().native().find_first_of("._") == 0;
}

bool is_glob(const std::filesystem::path& path) {
  return path.native().find_first_of("*?[") != std::string::npos && !is_present(path);
}

/// Adds the entries of `folder` that match. A hidden one matches only if the pattern is hidden too.
void add_matches(const std::filesystem::path& folder, const std::filesystem::path& pattern,
                 Paths& found) {
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder.empty() ? "." : folder, error), end;
       !error && entry != end; entry.increment(error)) {
    const std::filesystem::path name = entry->path().filename();
    if (fnmatch(pattern.c_str(), name.c_str(), 0) == 0 &&
        (!is_hidden_file(name) || is_hidden_file(pattern))) {
      found.push_back(folder / name);
    }
    if (found.size() > max_parts) {
      throw InputError(
          fmt::format("{}: more files than the limit of {}", folder.string(), max_parts));
    }
  }
  if (error) {
    throw InputError(fmt::format("{}: cannot list: {}", folder.string(), error.message()));
  }
}

// Goes one component at a time, so that a folder such as "run [2]" is not taken for a pattern.
Paths expand_glob(const std::filesystem::path& glob) {
  Paths found{""};
  for (const std::filesystem::path& component : glob) {
    Paths deeper;
    for (const std::filesystem::path& folder : found) {
      if (is_present(folder / component)) {
        deeper.push_back(folder / component);
      } else if (folder.empty() || is_folder(folder)) {
        add_matches(folder, component, deeper);
      }
    }
    found = std::move(deeper);
  }
  return found;
}

}  // namespace

Paths list_parts(const std::filesystem::path& path) {
  if (!is_glob(path) && !is_folder(path)) {
    return {path};
  }
  Paths parts;
  for (const std::filesystem::path& match : is_glob(path) ? expand_glob(path) : Paths{path}) {
    if (is_folder(match)) {
      add_matches(match, "*", parts);
    } else {
      parts.push_back(match);
    }
  }
  if (parts.empty()) {
    throw InputError(fmt::format(
        "{}: {}", path.string(),
        is_folder(path) ? "the folder has no files, except hidden ones" : "no file matches"));
  }
  std::ranges::sort(parts);
  // The names of such folders often hold a column, as in year=2024, which would be lost.
  if (const auto inner = std::ranges::find_if(parts, is_folder); inner != parts.end()) {
    throw InputError(fmt::format(
        "{} is a folder inside a folder of parts; to read such folders, give a glob such as '{}'",
        inner->string(), (inner->parent_path() / "*" / "*").string()));
  }
  return parts;
}

bool has_parts(const std::filesystem::path& path) {
  return is_glob(path) ? !expand_glob(path).empty() : is_present(path);
}

}  // namespace hearsay::internal
