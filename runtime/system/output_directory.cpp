#include "runtime/system/output_directory.h"

#include <algorithm>
#include <charconv>

#include <fcntl.h>
#include <fmt/format.h>

#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

namespace fs = std::filesystem;

std::optional<NodeId> as_node(std::string_view name) {
  NodeId node = 0;
  const auto result = std::from_chars(name.begin(), name.end(), node);
  return result.ec == std::errc{} && result.ptr == name.end() ? std::optional(node) : std::nullopt;
}

}  // namespace

OutputDirectory::OutputDirectory(const Place& place) : path_(place.path) {
  if (!is_somewhere()) {
    return;
  }
  constexpr int max_default_directories = 100;
  try {
    for (int number = 2; !try_lock(); ++number) {
      if (!place.may_vary || place.resumes || number > max_default_directories) {
        throw InputError(path_.string() + ": another job is writing here; choose another --out");
      }
      path_ = fmt::format("{}-{}", place.path.string(), number);
    }
    const int flags = O_WRONLY | O_CREAT | O_CLOEXEC | (place.resumes ? O_APPEND : O_TRUNC);
    metrics_ = Descriptor(checked(open((path_ / "metrics.jsonl").c_str(), flags, 0666), "open"));
  } catch (const std::system_error& error) {
    throw InputError(fmt::format("{}: cannot write the outputs here: {}", path_.string(),
                                 error.code().message()));
  }
  // A job writes these files last, so their presence shows that the other outputs are complete and
  // come from the same run. Remove any that an earlier run left.
  remove("summary.json");
  remove("report.html");
  remove("report.json");
  remove_node_files("pid");  // A launcher that was killed leaves these behind.
}

OutputDirectory::~OutputDirectory() { remove_node_files("pid"); }

fs::path OutputDirectory::node_file(NodeId node, std::string_view name) {
  return fs::path("nodes") / std::to_string(node) / name;
}

std::vector<NodeId> OutputDirectory::nodes_in(const fs::path& out) {
  std::vector<NodeId> nodes;
  std::error_code ignored;
  for (fs::directory_iterator entry(out / "nodes", ignored); entry != fs::directory_iterator();
       entry.increment(ignored)) {
    if (const auto node = as_node(entry->path().filename().native())) {
      nodes.push_back(*node);
    }
  }
  std::ranges::sort(nodes);
  return nodes;
}

bool OutputDirectory::link(const fs::path& existing, const fs::path& name) const {
  const fs::path temporary = temporary_path_of(path_ / name);
  create_directories(temporary.parent_path());
  unlink(temporary.c_str());
  return ::link((path_ / existing).c_str(), temporary.c_str()) == 0 &&
         ::rename(temporary.c_str(), (path_ / name).c_str()) == 0;
}

void OutputDirectory::append_metrics(std::string_view line) {
  if (Descriptor file = std::move(metrics_); file.get() >= 0) {
    write_all(file, line, path_ / "metrics.jsonl");
    metrics_ = std::move(file);
  }
}

void OutputDirectory::remove_node_files(std::string_view name,
                                        const std::vector<NodeId>& except) const {
  if (!is_somewhere()) {
    return;
  }
  for (const NodeId node : nodes_in(path_)) {
    if (!std::ranges::binary_search(except, node)) {
      unlink((path_ / node_file(node, name)).c_str());
      rmdir((path_ / node_file(node, "")).c_str());  // Fails unless it is empty.
    }
  }
  rmdir((path_ / "nodes").c_str());
}

bool OutputDirectory::try_lock() {
  fs::create_directories(path_);
  if (std::optional<LockFile> lock = LockFile::try_lock(path_ / ".lock")) {
    lock_.emplace(std::move(*lock));
  }
  return lock_.has_value();
}

}  // namespace hearsay::internal
