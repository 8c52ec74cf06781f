#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "runtime/checkpoints/checkpoint_store.h"
#include "runtime/job/job_data.h"

namespace hearsay::internal {

/// What each node of a job resumes from. An entry is null, or missing, for one that starts afresh.
using ResumePoints = std::vector<std::shared_ptr<const Checkpoint>>;

/// Finds each node's checkpoints.
class JobCheckpoints {
 public:
  /// `data` must outlive this object.
  JobCheckpoints(const JobConfig& job, const JobData& data, std::filesystem::path out)
      : fingerprint_(fingerprint_of(job)), data_(data), out_(std::move(out)) {}

  [[nodiscard]] CheckpointStore of(NodeId id) const {
    return {out_, id, fingerprint_, data_.shards[id]};
  }

  /// Says what it finds. Throws InputError if any is of another job.
  [[nodiscard]] ResumePoints read_all(const CheckpointStore::Warn& warn) const;

 private:
  std::vector<FingerprintEntry> fingerprint_;
  const JobData& data_;
  std::filesystem::path out_;
};

}  // namespace hearsay::internal
