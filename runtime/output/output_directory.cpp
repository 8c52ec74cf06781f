#include "runtime/output/output_directory.h"

#include <algorithm>
#include <charconv>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include "data/input_error.h"

namespace hearsay {
namespace {

namespace fs = std::filesystem;

Descriptor create(const fs::path& path) {
  return Descriptor(checked(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666),
                            "cannot write " + path.string()));
}

void write_all(const Descriptor& file, std::string_view text, const fs::path& path) {
  while (!text.empty()) {
    const auto written = ::write(file.get(), text.data(), text.size());
    text.remove_prefix(static_cast<std::size_t>(checked(written, "cannot write " + path.string())));
  }
}

std::optional<NodeId> as_node(std::string_view name) {
  NodeId node = 0;
  const auto result = std::from_chars(name.begin(), name.end(), node);
  return result.ec == std::errc{} && result.ptr == name.end() ? std::optional(node) : std::nullopt;
}

}  // namespace

void replace_file(const fs::path& target, std::string_view text) {
  const fs::path draft = fs::path(target) += ".partial";
  fs::create_directories(target.parent_path());
  try {
    write_all(create(draft), text, target);
    fs::rename(draft, target);
  } catch (const std::system_error&) {
    std::error_code ignored;
    fs::remove(draft, ignored);
    throw;
  }
}

OutputDirectory::OutputDirectory(const std::optional<fs::path>& path)
    : path_(path.value_or("hearsay-out")) {
  constexpr int most_default_directories = 100;
  try {
    for (int number = 2; !try_lock(); ++number) {
      if (path || number > most_default_directories) {
        throw InputError(path_.string() + ": another job is writing here; choose another --out");
      }
      path_ = fmt::format("hearsay-out-{}", number);
    }
    metrics_ = create(path_ / "metrics.jsonl");
  } catch (const std::system_error& error) {
    throw InputError(fmt::format("{}: cannot write the outputs here: {}", path_.string(),
                                 error.code().message()));
  }
  // These are written last, so their presence says that the other files belong with them.
  remove("summary.json");
  remove("report.html");
  remove_node_files("pid");  // Left by a launcher that was killed.
}

OutputDirectory::~OutputDirectory() { remove_node_files("pid"); }

fs::path OutputDirectory::node_file(NodeId node, std::string_view name) {
  return fs::path("nodes") / std::to_string(node) / name;
}

void OutputDirectory::append_metrics(std::string_view line) {
  if (Descriptor file = std::move(metrics_); file.get() >= 0) {
    write_all(file, line, path_ / "metrics.jsonl");
    metrics_ = std::move(file);
  }
}

void OutputDirectory::remove_node_files(std::string_view name,
                                        const std::vector<NodeId>& except) const {
  std::error_code ignored;
  for (fs::directory_iterator entry(path_ / "nodes", ignored); entry != fs::directory_iterator();
       entry.increment(ignored)) {
    const auto node = as_node(entry->path().filename().native());
    if (node && !std::ranges::binary_search(except, *node)) {
      unlink((entry->path() / name).c_str());
      rmdir(entry->path().c_str());  // Fails unless it is empty.
    }
  }
  rmdir((path_ / "nodes").c_str());
}

bool OutputDirectory::try_lock() {
  fs::create_directories(path_);
  lock_ = Descriptor(checked(open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC), "open"));
  // On a file system without locks, go on unguarded.
  return flock(lock_.get(), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

}  // namespace hearsay
