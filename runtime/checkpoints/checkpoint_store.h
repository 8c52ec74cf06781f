#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "actors/protocol/checkpoint.h"
#include "runtime/job/job.h"
#include "runtime/system/replace_file.h"

namespace hearsay::internal {

/// One node's latest checkpoint and the one before it, as files.
class CheckpointStore {
 public:
  using Warn = std::function<void(const std::string&)>;

  CheckpointStore() = default;

  /// In `out`/nodes/`id`, or nowhere if `out` is empty. `job_fingerprint` is fingerprint_of() the
  /// job.
  CheckpointStore(const std::filesystem::path& out, NodeId id,
                  std::vector<FingerprintEntry> job_fingerprint, const Dataset& shard);

  /// However this fails, or is killed, the last good file stays. Throws std::system_error.
  void write(const Checkpoint& checkpoint, Durability durability) const;

  /// The latest that is sound, or null. Warns of each damaged one.
  /// Throws InputError for one of another job, which it names the difference from.
  [[nodiscard]] std::shared_ptr<const Checkpoint> read(const Warn& warn) const;

  [[nodiscard]] bool is_somewhere() const { return !directory_.empty(); }

  /// The names of all the files that it may leave in a node's directory.
  static std::vector<std::string> file_names();

  void serialize(auto& archive) { archive(directory_, owner_); }

 private:
  [[nodiscard]] std::shared_ptr<const Checkpoint> read(const std::filesystem::path& path) const;

  std::string directory_;
  std::vector<FingerprintEntry> owner_;
};

}  // namespace hearsay::internal
