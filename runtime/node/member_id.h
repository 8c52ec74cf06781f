#pragma once

#include <filesystem>
#include <optional>

#include "runtime/job/job.h"
#include "runtime/system/lock_file.h"

namespace hearsay::internal {

/// The id of a member of an open cluster that was given none. It is drawn at random, above those of
/// any fixed list, and names the node's directory. A later process with the same outputs and the
/// same data.train takes that id again, once this object is gone.
class MemberId {
 public:
  /// With an empty `out` the id is always new. Throws InputError.
  MemberId(const JobConfig& job, const std::filesystem::path& out);

  [[nodiscard]] NodeId value() const { return id_; }

 private:
  bool try_to_claim(NodeId id, const std::filesystem::path& out);

  NodeId id_ = 0;
  std::optional<LockFile> claim_;
};

}  // namespace hearsay::internal
