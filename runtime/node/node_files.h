#pragma once

#include <filesystem>
#include <optional>

#include "runtime/results/summary.h"
#include "runtime/system/output_directory.h"

namespace hearsay::internal {

/// What a node that runs without a launcher writes under nodes/K, beside its checkpoints.
class NodeFiles {
 public:
  /// Unless it resumes, it removes the node's checkpoints. Throws InputError.
  NodeFiles(const std::filesystem::path& out, NodeId id, bool resumes);
  NodeFiles(const NodeFiles&) = delete;
  NodeFiles& operator=(const NodeFiles&) = delete;
  ~NodeFiles() { directory_.remove("pid"); }

  // Both throw std::system_error.
  void write(const NodeProgress& progress);
  void write(const NodeOutcome& outcome, const std::optional<Dataset>& test_rows,
             const std::optional<Scores>& test, const std::vector<std::size_t>& shard_rows);

 private:
  NodeId id_;
  OutputDirectory directory_;
  NodeProgress latest_;
  double next_line_at_ = 0;
};

}  // namespace hearsay::internal
