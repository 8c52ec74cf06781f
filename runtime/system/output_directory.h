#pragma once

#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

#include "data/edge_list.h"
#include "runtime/system/replace_file.h"

namespace hearsay::internal {

/// The directory that one job writes to, locked against others for as long as this object lives.
/// Writing throws std::system_error.
class OutputDirectory {
 public:
  static constexpr const char* default_path = "hearsay-out";

  struct Place {
    std::filesystem::path path;  ///< If it is empty, nothing is written or removed.
    bool resumes = false;
    bool may_vary =
        false;  ///< Unless it resumes, `path`-2 and so on will do while others are held.
  };

  /// Creates it if need be. Throws InputError if it cannot be used.
  explicit OutputDirectory(const Place& place);
  OutputDirectory(const OutputDirectory&) = delete;
  OutputDirectory& operator=(const OutputDirectory&) = delete;

  /// Removes the pid files.
  ~OutputDirectory();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  [[nodiscard]] bool is_somewhere() const { return !path_.empty(); }

  /// A node's file, relative to path().
  static std::filesystem::path node_file(NodeId node, std::string_view name);

  void write(const std::filesystem::path& name, std::string_view text) const {
    if (is_somewhere()) {
      replace_file(path_ / name, text);
    }
  }

  /// After one failure, does nothing.
  void append_metrics(std::string_view line);

  /// Removes a file if it is there.
  void remove(const std::filesystem::path& name) const {
    if (is_somewhere()) {
      unlink((path_ / name).c_str());
    }
  }

  /// Removes `name` from each node's directory, and the directories that this empties.
  /// `except` is ascending.
  void remove_node_files(std::string_view name, const std::vector<NodeId>& except = {}) const;

 private:
  bool try_lock();

  std::filesystem::path path_;
  Descriptor lock_;
  Descriptor metrics_;
};

}  // namespace hearsay::internal
