#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "actors/protocol/checkpoint.h"
#include "runtime/job/job.h"
#include "runtime/system/replace_file.h"

namespace hearsay::internal {

/// Stores one node's latest checkpoint, and the one before it, as files.
class CheckpointStore {
 public:
  using Warn = std::function<void(const std::string&)>;

  CheckpointStore() = default;

  /// The files go in `out`/nodes/`id`. If `out` is empty, nothing is stored. `job_fingerprint` is
  /// the result of fingerprint_of() for the job. A portable checkpoint holds a model and nothing
  /// about the other nodes, so it also fits another node, shard or network.
  CheckpointStore(const std::filesystem::path& out, NodeId id,
                  std::vector<FingerprintEntry> job_fingerprint, const Dataset& shard,
                  bool is_portable = false);

  /// The last good checkpoint survives even if this fails or the process is killed. Throws
  /// std::system_error.
  void write(const Checkpoint& checkpoint, Durability durability) const;

  /// Returns the latest intact checkpoint, or null, and warns of each damaged one. Throws
  /// InputError, naming the difference, if the checkpoint belongs to another job.
  [[nodiscard]] std::shared_ptr<const Checkpoint> read(const Warn& warn) const;

  /// The schema in a node's latest intact checkpoint, whatever job it belongs to.
  static std::optional<Schema> schema_in(const std::filesystem::path& out, NodeId id);

  /// False if this store has no directory, and so keeps nothing.
  [[nodiscard]] bool is_somewhere() const { return !directory_.empty(); }

  /// The names of all the files that a store may leave in a node's directory.
  static std::vector<std::string> file_names();

  void serialize(auto& archive) { archive(directory_, owner_, is_portable_); }

 private:
  [[nodiscard]] std::shared_ptr<const Checkpoint> read(const std::filesystem::path& path) const;

  std::string directory_;
  std::vector<FingerprintEntry> owner_;
  bool is_portable_ = false;
};

}  // namespace hearsay::internal
