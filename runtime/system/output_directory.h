#pragma once

#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

#include "data/edge_list.h"
#include "runtime/system/lock_file.h"
#include "runtime/system/replace_file.h"

namespace hearsay::internal {

/// The directory that one job writes to. It is locked against other jobs for the lifetime of this
/// object. The methods that write throw std::system_error.
class OutputDirectory {
 public:
  static constexpr const char* default_path = "hearsay-out";

  struct Place {
    std::filesystem::path path;  ///< If empty, nothing is written or removed.
    bool resumes = false;        ///< Whether the job continues an earlier run in this directory.
    /// If another job holds `path`, try `path`-2, `path`-3 and so on. Ignored when resuming.
    bool may_vary = false;
  };

  /// Creates the directory if necessary. Throws InputError if it cannot be used.
  explicit OutputDirectory(const Place& place);
  OutputDirectory(const OutputDirectory&) = delete;
  OutputDirectory& operator=(const OutputDirectory&) = delete;

  /// Removes the pid files.
  ~OutputDirectory();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  /// False if the path is empty, so that nothing is written.
  [[nodiscard]] bool is_somewhere() const { return !path_.empty(); }

  /// The path of one of a node's files, relative to path().
  static std::filesystem::path node_file(NodeId node, std::string_view name);

  /// The nodes that have a directory under `out`, ascending.
  static std::vector<NodeId> nodes_in(const std::filesystem::path& out);

  void write(const std::filesystem::path& name, std::string_view text,
             Durability durability = Durability::machine) const {
    if (is_somewhere()) {
      replace_file(path_ / name, text, {durability});
    }
  }

  /// Appends a line to metrics.jsonl. After a write has failed, later calls do nothing.
  void append_metrics(std::string_view line);

  /// Gives a file a second name, in place of any file that has it. Returns false if the file system
  /// cannot.
  [[nodiscard]] bool link(const std::filesystem::path& existing,
                          const std::filesystem::path& name) const;

  /// Removes a file if it is there.
  void remove(const std::filesystem::path& name) const {
    if (is_somewhere()) {
      unlink((path_ / name).c_str());
    }
  }

  /// Removes the file `name` from each node's directory, and then any directory that is empty.
  /// Skips the nodes in `except`, which must be sorted.
  void remove_node_files(std::string_view name, const std::vector<NodeId>& except = {}) const;

 private:
  bool try_lock();

  std::filesystem::path path_;
  std::optional<LockFile> lock_;
  Descriptor metrics_;
};

}  // namespace hearsay::internal
